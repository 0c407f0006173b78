# yaml-language-server: $schema=run-file.schema.json
# The η of the two-flavour Schwinger model, from connected and disconnected diagrams.
# With massless quarks in the continuum, its mass is √(2/(πβ)) = 0.461. Massive quarks raise it.

lattice: 16x24 # x, t
beta: 3.0
flavours: 2
kappa: 0.26 # of the sea quarks, and of those that are measured

thermalize: 100
count: 1500 # the disconnected part is limited by the number of configurations, not by the noise on each
every: 2
winding-stages: 2
seed: 1
out: ../ensembles/schwinger-eta # relative to this file

tol: 1e-8
measure:
  - pion: { source: noise, sources: 4 } # the connected part
  - loops: { error: 0.3 } # on each time slice
