# HD+ without the Born-Oppenheimer approximation: its three lowest vibrational levels.
dimension: 3
masses: [1836.15267261, 3670.4829652, 1]
charges: [1, 1, -1]
states: 3
