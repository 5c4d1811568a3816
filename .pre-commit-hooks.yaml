- id: cms-ids
  name: Give ids to new strings
  entry: cms ids --skip-others
  language: system
  files: (^|/)(pages|includes|templates|data)/|\.tmpl$
  require_serial: true
