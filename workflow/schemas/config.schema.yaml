$schema: "https://json-schema.org/draft/2020-12/schema"
description: config.yaml, once text such as 1e-9 and 1/720 has become numbers
$defs:
  positive: &positive {type: number, exclusiveMinimum: 0}
  length: &length {type: number, minimum: 1e-9, maximum: 1e9}
  name: &name {type: string, pattern: "^[a-z0-9_]+$"}
  flag: &flag {type: boolean}
  count: &count {type: integer, minimum: 1, maximum: 200}
  degree: &degree {type: integer, minimum: 1, maximum: 12}
  elements: &elements {type: integer, minimum: 4, maximum: 200000}
  list: &list {type: array, minItems: 1, uniqueItems: true}
  meshes: &meshes {<<: *list, minItems: 2, items: *elements}
  pair: &pair {type: array, minItems: 2, maxItems: 2, items: *length}
  # Every key of a `section` is required, unless it lists those that are. A top-level key with a
  # `default` may be left out, since the files of earlier releases lack it.
  section: &section {type: object, additionalProperties: false, allRequired: true}
  named: &named {type: object, propertyNames: *name}
  method: &method
    <<: *section
    required: [degree, eta]
    properties:
      degree: *degree
      eta:
        type: [number, string, object]
        minimum: 0
        if: {type: string}
        then: {enum: [auto]}
        else: {<<: *section, type: [number, object], properties: {formula: {type: [string, number]}}}
      continuity: {type: integer, minimum: 0}
      outlier_free: *flag
    # These are the coercivity limits of the smoothest splines of degrees 1 and 2 on a uniform mesh.
    # The solver checks those of higher degrees, which are lower, and of other splines and meshes.
    if: {not: {required: [continuity]}}
    then:
      if: {properties: {degree: {const: 1}}}
      then: {properties: {eta: {exclusiveMaximum: 0.25}}}
      else: {properties: {eta: {exclusiveMaximum: 0.020833333333333332}}}
  methods: &methods {<<: *list, items: *method}
  grading: &grading {enum: [uniform, arithmetic, sinh]}
  mesh: &mesh {<<: *section, properties: {half_width: *length, grading: *grading}}
  box_keys: &box_keys # the solver checks lengths that may be in any unit
    half_width: *positive
    box: {type: array, minItems: 2, maxItems: 2, items: {type: number}}
    grading: *grading
  sizes: &sizes {<<: *list, items: *positive}
  range: &range {type: array, minItems: 2, maxItems: 2, items: *positive}
  # The keys by which a study departs from the defaults of one kind; or false, to leave it out.
  kind: &kind {type: [object, boolean], additionalProperties: false}
  reference: &reference {<<: *section, properties: {degree: *degree, elements: *elements}}
  one_solve: &one_solve
    <<: *section
    required: [problem, elements, method]
    properties: &solve_keys
      {problem: *name, elements: *elements, method: *method, exchanged_kappa: *flag, half_width: *length}
  sweep: &sweep
    <<: *section
    required: [problem, vary]
    properties:
      problem: {type: object}
      vary: {type: object, minProperties: 1, additionalProperties: {type: [array, object]}}
      batch: {type: integer, minimum: 1}

<<: *section
properties:
  problems:
    <<: *named
    additionalProperties:
      type: object
      if: {required: [shape]}
      then: # the paper's form
        <<: *section
        required: [shape, beta, states]
        properties:
          shape: {enum: [gaussian, lorentzian_cubed, poschl_teller, square_well]}
          beta: *positive
          mass_ratio: {type: number, minimum: 1e-6, maximum: 1e6}
          states: *count
      else: {properties: *box_keys} # the others are those of a problem file
  meshes: {<<: *section, properties: {two_body: *mesh, three_body: *mesh}}
  references: {<<: *section, properties: {two_body: *reference, three_body: *reference}}
  two_body_states:
    <<: *named
    additionalProperties:
      <<: *section
      properties: {problem: *name, state: *count, elements: *elements, methods: *methods}
  softness:
    <<: *named
    additionalProperties:
      <<: *section
      properties: {problem: *name, elements: *elements, steps: *count, methods: *methods}
  convergence:
    <<: *named
    additionalProperties:
      <<: *section
      required: [elements, panels]
      properties:
        elements: *meshes
        exchanged_kappa: *flag
        panels:
          <<: *list
          items:
            <<: *section
            properties: {problem: *name, states: {<<: *list, items: *count}, methods: *methods}
  box_size:
    <<: *named
    additionalProperties:
      <<: *section
      required: [problem, half_widths, spacings, methods]
      properties: {problem: *name, half_widths: *sizes, spacings: *sizes, fit: *range, methods: *methods}
  three_body_states:
    <<: *named
    additionalProperties:
      <<: *one_solve
      properties: {<<: *solve_keys, whole_box: *flag}
  eigenvalues:
    <<: *named
    additionalProperties:
      <<: *section
      required: [problem, elements, methods]
      properties: {problem: *name, elements: *elements, methods: *methods, exchanged_kappa: *flag}
  timing:
    <<: *named
    additionalProperties:
      <<: *section
      required: [problem, elements, repeats, methods]
      properties:
        {problem: *name, elements: *meshes, repeats: *count, methods: *methods, exchanged_kappa: *flag}
  cost:
    <<: *named
    additionalProperties:
      <<: *section
      properties: {problem: *name, elements: *meshes, repeats: *count, methods: *methods}
    default: {}
  whole_spectrum:
    <<: *named
    additionalProperties:
      <<: *section
      properties: {problem: *name, elements: *elements, methods: *methods}
    default: {}
  function_errors:
    <<: *named
    additionalProperties:
      <<: *section
      properties: {problem: *name, elements: *meshes, states: {<<: *list, items: *count}, methods: *methods}
    default: {}
  side_checks:
    <<: *section
    properties:
      other_eta: *one_solve
      round_off: *one_solve
      printed_box: *one_solve
      printed_kappa_1: *one_solve
      printed_kappa_100: *one_solve
      whole_plane: {<<: *section, properties: {problem: *name, tolerance: *positive}}
      counts: {<<: *section, properties: {problems: {<<: *list, items: *name}, tolerance: *positive}}
      kappas: {<<: *section, properties: {problems: {<<: *list, items: *name}}}
  half_width_fit:
    <<: *section
    properties: {eigenvalue: {type: string, pattern: "^table_[12]_(reference|(soft)?(fem|iga))_lambda_[12]$"}, between: *pair}
    default: {eigenvalue: table_1_fem_lambda_2, between: [20, 21]}
  departures:
    <<: *list
    items: {<<: *section, properties: {half_width: *length, exchanged_kappa: *flag}}
    default: [{half_width: 20, exchanged_kappa: false}, {half_width: 20.4936, exchanged_kappa: true}]
  validation:
    <<: *section
    required: [two_body, three_body]
    properties:
      two_body: {<<: *list, items: *positive}
      three_body: {<<: *list, items: *positive}
      four_body: {<<: *list, items: *positive}
      in_space: {<<: *list, items: *positive}
  extensions:
    <<: *section
    required: [born_oppenheimer, universality, spectrum, higher_degrees]
    properties:
      dimensions:
        <<: *section
        properties: {sweeps: {<<: *section, properties: {levels: *sweep}}}
      third_heavy:
        <<: *section
        properties: {sweeps: {<<: *section, properties: {levels: *sweep, onset: *sweep}}}
      born_oppenheimer:
        <<: *section
        properties:
          sweeps: {<<: *section, properties: {exact: *sweep, softiga: *sweep}}
          grid: {<<: *section, properties: {half_widths: *pair, spacings: *pair}}
      universality:
        <<: *section
        properties: {sweeps: {<<: *section, properties: {wells: *sweep, contact: *sweep}}}
      spectrum:
        <<: *section
        properties:
          sweeps: {<<: *section, properties: {levels: *sweep}}
          onset_tolerance: *positive
      higher_degrees:
        <<: *section
        properties:
          orders: {<<: *named, additionalProperties: *meshes}
          degrees: {<<: *list, items: *degree}
          reference_refinement: {type: number, minimum: 1}
          conditioning:
            <<: *section
            properties:
              {problem: *name, elements: *elements, degrees: {<<: *list, items: *degree}, steps: *count}
  studies:
    type: object
    propertyNames: {type: string, pattern: "^[A-Za-z0-9][A-Za-z0-9_-]{0,59}(?![\\s\\S])"}
    additionalProperties:
      <<: *section
      required: [problem]
      properties:
        <<: *box_keys
        problem: {type: object}
        degrees: {<<: *list, items: *degree}
        methods: *methods
        elements: *meshes
        convergence:
          <<: *kind
          properties: {elements: *meshes, methods: *methods, states: {<<: *list, items: *count}}
        softness: {<<: *kind, properties: {elements: *elements, methods: *methods, steps: *count}}
        box_size:
          <<: *kind
          properties: {half_widths: *sizes, spacings: *sizes, fit: *range, methods: *methods}
        two_body_states: {<<: *kind, properties: {elements: *elements, methods: *methods, state: *count}}
        three_body_states:
          {<<: *kind, properties: {elements: *elements, method: *method, whole_box: *flag}}
        eigenvalues: {<<: *kind, properties: {elements: *elements, methods: *methods}}
        function_errors:
          <<: *kind
          properties: {elements: *meshes, methods: *methods, states: {<<: *list, items: *count}}
        whole_spectrum: {<<: *kind, properties: {elements: *elements, methods: *methods}}
        cost: {<<: *kind, properties: {elements: *meshes, methods: *methods, repeats: *count}}
  sweeps: {type: object, additionalProperties: *sweep}
