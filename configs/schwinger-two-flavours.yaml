# yaml-language-server: $schema=run-file.schema.json
# The Schwinger model with two flavours of Wilson fermions. Its pion mass is near 0.35.

lattice: 20x20 # x, t
beta: 4.0
update: hmc
flavours: 2
kappa: 0.25 # of the sea quarks, and of those that are measured

# Without "steps", the step is tuned during the thermalization.
thermalize: 100
count: 50
every: 4
windings: 1 # one try to change the topological charge after each trajectory
seed: 1
out: ../ensembles/schwinger-two-flavours # relative to this file

measure:
  - pion
