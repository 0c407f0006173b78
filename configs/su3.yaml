# yaml-language-server: $schema=run-file.schema.json
# The job of `npm start`: a small quenched SU(3) ensemble, with clover twisted-mass quarks measured on it.

group: su3
lattice: 4x4x4x16 # x, y, z, t
beta: 5.7
update: heatbath # each update is one heatbath sweep and four of overrelaxation
thermalize: 100
count: 60
every: 20
seed: 1
out: ../ensembles/su3-example # relative to this file

kappa: 0.13
csw: 1.57
mu: 0.05
tol: 1e-8

measure:
  - pion: { source: noise, sources: 2 }
  - trace:
      method: mlmc
      accuracy: 0.003
      test-vectors: 8
      vectors: 0 # no deflation, as these quarks are heavy
