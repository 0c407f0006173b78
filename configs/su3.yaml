# yaml-language-server: $schema=run-file.schema.json
# A small quenched SU(3) ensemble, with clover twisted-mass quarks measured on it.
# Each key is a flag of `quarkgrid run`, whose --help lists them all.

# The gauge field
group: su3
lattice: 4x4x4x16 # x, y, z, t; each must be even
beta: 5.7
update: heatbath # each update is one heatbath sweep and four of overrelaxation
thermalize: 100 # updates before the chain counts
count: 60 # configurations to save; raise it later to extend the ensemble
every: 20 # updates from one to the next
seed: 1
out: ../ensembles/su3-example # relative to this file

# The quarks that are measured
kappa: 0.13 # or mass, which is 1/(2κ) − 4
csw: 1.57 # the clover coefficient
mu: 0.05 # the twisted mass
tol: 1e-8 # the relative residual of each solve

measure:
  - pion: { source: noise, sources: 2 }
  - trace: # tr D⁻¹, for the chiral condensate
      method: mlmc
      accuracy: 0.003 # the relative error on each configuration
      test-vectors: 8
      vectors: 0 # no deflation, as these quarks are heavy
