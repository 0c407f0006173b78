# yaml-language-server: $schema=run-file.schema.json
# The quenched Schwinger model: U(1) in two dimensions, with clover twisted-mass fermions measured on it.

group: u1
lattice: 32x32 # x, t
beta: 4.0
update: hmc
steps: 5
thermalize: 200
count: 20
every: 20
seed: 1
out: ../ensembles/schwinger-example # relative to this file

mass: 0.05
csw: 1.0
mu: 0.05
solver: multigrid
tol: 1e-8

measure:
  - pion
  - trace:
      method: mlmc
      accuracy: 0.003
