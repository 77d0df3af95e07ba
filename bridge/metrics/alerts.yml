# Alerts for cellkeeper-bridge. They expect its scrape job to be named "cellkeeper".
# They tell a person; the pack's protection must not depend on them.
groups:
  - name: cellkeeper
    rules:
      - alert: BmsBridgeDown
        expr: up{job="cellkeeper"} == 0
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} cannot be scraped"

      - alert: BmsDaemonDown
        expr: bms_daemon_up == 0
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: "cellkeeperd does not answer on {{ $labels.instance }}"

      - alert: BmsPackOffline
        expr: bms_up == 0 and ignoring (pack) bms_daemon_up == 1
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: "Pack {{ $labels.pack }} gives no readings"

      # The daemon knows each chemistry's limits, so none is repeated here.
      - alert: BmsAlarm
        expr: bms_alarm{alarm!~"communication|cell-low"} == 1
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: "Pack {{ $labels.pack }} has the alarm {{ $labels.alarm }}"

      - alert: BmsCurrentStopped
        expr: bms_notice{notice=~"(dis)?charge-stopped", severity!="info"} == 1
        for: 1m
        annotations:
          summary: "Pack {{ $labels.pack }}: {{ $labels.text }} {{ $labels.advice }}"

      - alert: BmsCellLow
        expr: bms_alarm{alarm="cell-low"} == 1
        for: 1h
        labels: {severity: warning}
        annotations:
          summary: "A cell of pack {{ $labels.pack }} holds less charge than the others"

      - alert: BmsChargeLow
        expr: bms_state_of_charge_ratio < 0.1
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: "Pack {{ $labels.pack }} is at {{ $value | humanizePercentage }}"

      # Cells fan out for a while at both ends of every cycle.
      - alert: BmsSpreadHigh
        expr: bms_spread_volts > 0.1
        for: 6h
        labels: {severity: warning}
        annotations:
          summary: "The cells of pack {{ $labels.pack }} have been over 100 mV apart for 6 hours"

      - alert: BmsBusErrors
        expr: sum without (kind) (rate(bms_i2c_errors_total[10m])) > 0.1
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: "Transfers to pack {{ $labels.pack }} keep failing"
