# The paper's studies for two heavy bosons that repel each other, and a light particle that binds them.
#   snakemake studies --cores 1 --configfile examples/studies/three_bodies.yaml
studies:
  three_bodies:
    problem:
      masses: [4, 4, 1]
      statistics: boson
      identical: [1, 2]
      potential: {shape: poschl_teller, beta: 2}
      pairs: {1-2: {formula: "0.5 * exp(-x^2)"}}
      states: 2
    half_width: 12
    grading: sinh
    degrees: [1, 2]
    elements: [32, 48, 64, 80]
    whole_spectrum: true # three bodies have it only on request
