# Cycles cross files, so this checks the rule sets of chaseterm.toml, and not only the changed files.
# A rule file is told by its content, so a change to a file of any name may matter.
- id: chaseterm
  name: chaseterm check
  description: Fails unless the chase of each rule set is proven to stop.
  entry: chaseterm check
  language: python
  always_run: true
  pass_filenames: false
