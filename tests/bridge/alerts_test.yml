# For `promtool test rules`. Pack "sick" sets off each alert; pack "well" must set off none.
rule_files: [../../bridge/metrics/alerts.yml]
tests:
  - interval: 1m
    input_series:
      - {series: 'up{job="cellkeeper",instance="a"}', values: 1x10}
      - {series: 'up{job="cellkeeper",instance="b"}', values: 0x10}
      - {series: 'up{job="other",instance="b"}', values: 0x10}
      - {series: 'bms_daemon_up{instance="a"}', values: 1x10}
      - {series: 'bms_daemon_up{instance="c"}', values: 0x10}
      - {series: 'bms_up{instance="a",pack="well"}', values: 1 0 1x8}
      - {series: 'bms_up{instance="a",pack="sick"}', values: 0x10}
      - {series: 'bms_up{instance="c",pack="unheard"}', values: 0x10}
    alert_rule_test:
      - {eval_time: 1m, alertname: BmsPackOffline}
      - eval_time: 6m
        alertname: BmsBridgeDown
        exp_alerts:
          - exp_labels: {severity: warning, job: cellkeeper, instance: b}
            exp_annotations: {summary: b cannot be scraped}
      - eval_time: 6m
        alertname: BmsDaemonDown
        exp_alerts:
          - exp_labels: {severity: critical, instance: c}
            exp_annotations: {summary: cellkeeperd does not answer on c}
      - eval_time: 6m
        alertname: BmsPackOffline
        exp_alerts:
          - exp_labels: {severity: critical, instance: a, pack: sick}
            exp_annotations: {summary: Pack sick gives no readings}

  - interval: 1m
    input_series:
      - {series: 'bms_alarm{pack="sick",alarm="wiring"}', values: 1x370}
      - {series: 'bms_alarm{pack="sick",alarm="communication"}', values: 1x370}
      - {series: 'bms_alarm{pack="sick",alarm="cell-low"}', values: 1x370}
      - {series: 'bms_state_of_charge_ratio{pack="sick"}', values: 0.05x370}
      - {series: 'bms_state_of_charge_ratio{pack="well"}', values: 0.11x370}
      - {series: 'bms_spread_volts{pack="sick"}', values: 0.12x370}
      - {series: 'bms_spread_volts{pack="well"}', values: 0.01x200 0.15x170}
      - {series: 'bms_i2c_errors_total{pack="sick",kind="bus"}', values: 0+4x370}
      - {series: 'bms_i2c_errors_total{pack="sick",kind="crc"}', values: 0+4x370}
      - {series: 'bms_i2c_errors_total{pack="well",kind="crc"}', values: 900+1x370}
    alert_rule_test:
      - eval_time: 365m
        alertname: BmsAlarm
        exp_alerts:
          - exp_labels: {severity: critical, pack: sick, alarm: wiring}
            exp_annotations: {summary: Pack sick has the alarm wiring}
      - eval_time: 365m
        alertname: BmsCellLow
        exp_alerts:
          - exp_labels: {severity: warning, pack: sick, alarm: cell-low}
            exp_annotations: {summary: A cell of pack sick holds less charge than the others}
      - eval_time: 365m
        alertname: BmsChargeLow
        exp_alerts:
          - exp_labels: {severity: warning, pack: sick}
            exp_annotations: {summary: Pack sick is at 5%}
      - eval_time: 365m
        alertname: BmsSpreadHigh
        exp_alerts:
          - exp_labels: {severity: warning, pack: sick}
            exp_annotations: {summary: The cells of pack sick have been over 100 mV apart for 6 hours}
      - eval_time: 365m
        alertname: BmsBusErrors
        exp_alerts:
          - exp_labels: {severity: warning, pack: sick}
            exp_annotations: {summary: Transfers to pack sick keep failing}

  - interval: 1m
    input_series:
      - {series: 'bms_notice{pack="well",notice="charge-stopped",severity="info",text="Full.",advice="Wait."}', values: 1x10}
      - {series: 'bms_notice{pack="sick",notice="discharge-stopped",severity="critical",text="Empty.",advice="Charge."}', values: 1x10}
    alert_rule_test:
      - eval_time: 6m
        alertname: BmsCurrentStopped
        exp_alerts:
          - exp_labels: {severity: critical, pack: sick, notice: discharge-stopped, text: Empty., advice: Charge.}
            exp_annotations: {summary: "Pack sick: Empty. Charge."}
