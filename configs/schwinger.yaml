# yaml-language-server: $schema=run-file.schema.json
# The quenched Schwinger model: U(1) in two dimensions, with clover twisted-mass fermions measured on it.
# Each key is a flag of `quarkgrid run`, whose --help lists them all.

# The gauge field
group: u1
lattice: 32x32 # x, t; each must be even
beta: 4.0
update: hmc
steps: 5 # in one trajectory
thermalize: 200 # updates before the chain counts
count: 60 # configurations to save; raise it later to extend the ensemble
every: 20 # updates from one to the next
seed: 1
out: ../ensembles/schwinger-example # relative to this file

# The fermions that are measured
mass: 0.05 # or kappa, which is 1/(2m + 4)
csw: 1.0 # the clover coefficient
mu: 0.05 # the twisted mass
solver: multigrid
tol: 1e-8 # the relative residual of each solve

measure:
  - pion
  - trace: # tr D⁻¹, for the chiral condensate
      method: mlmc
      accuracy: 0.003 # the relative error on each configuration
