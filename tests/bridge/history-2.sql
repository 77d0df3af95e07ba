-- A history of format version 2, which every later release must be able to read. Do not update it.
PRAGMA user_version = 2;
CREATE TABLE summary (
  step_s INTEGER NOT NULL, time_s INTEGER NOT NULL, pack TEXT NOT NULL, samples REAL NOT NULL,
  spread_v REAL, lowest_cell_v REAL, highest_cell_v REAL, state_of_charge_pct REAL,
  power_w REAL, temperature_c REAL, bleeding_cells REAL,
  cell_voltages_v TEXT NOT NULL, bled_ah TEXT NOT NULL, current_a REAL, recorded_s REAL,
  PRIMARY KEY (step_s, time_s, pack)
) WITHOUT ROWID;
INSERT INTO summary VALUES
  (60, 1767225600, 'garage', 60, 0.05, 3.3, 3.35, 81.5, -66.5, NULL, 0.5, '3.3 3.35', '0 0.0004', -10, 59),
  (1800, 1767225600, 'garage', 60, 0.05, 3.3, 3.35, 81.5, -66.5, NULL, 0.5, '3.3 3.35', '0 0.0004', -10, 59),
  (21600, 1767225600, 'garage', 60, 0.05, 3.3, 3.35, 81.5, -66.5, NULL, 0.5, '3.3 3.35', '0 0.0004', -10, 59);
