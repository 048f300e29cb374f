# Steps are hours from starts_at, so 24 is Tuesday 00:00. Positions are metres from the left end.
problem: bap
name: week
note: "Synthetic: a few days that show every rule. No figure is measured at a terminal."
starts_at: 2027-01-18 00:00
gap: 20
changeover: 1
setup: 1
moves_per_hour: 28
crowding: 0.9
prices: {waiting: 100, alongside: 100, late: 300, distance: 0.5, crane_hour: 20, gang: 30}
quays:
  - name: North
    length: 750
    depths: [{from: 0, to: 250, depth: 12.5}, {from: 250, to: 750, depth: 16}]
    closed: [{from: 0, to: 200, start: 54, finish: 66}]
    cranes:
      - {name: QC1, to: 450}
      - {name: QC2, to: 600}
      - {name: QC3, out: [{start: 30, finish: 38}]}
      - {name: QC4}
      - {name: QC5, from: 150}
      - {name: QC6, from: 300}
  - name: Inner
    length: 380
    origin: 1000
    berths:
      - {name: B1, from: 0, to: 180, depth: 9, opens: 8}
      - {name: B2, from: 180, to: 380, depth: 10.5}
vessels:
  - name: Aurora
    arrival: 4
    length: 366
    draught: 15.2
    moves: 2300
    min_cranes: 2
    max_cranes: 5
    due: 32
    tides:
      - {start: 6, finish: 10}
      - {start: 18, finish: 22}
      - {start: 31, finish: 35}
      - {start: 43, finish: 47}
      - {start: 56, finish: 60}
      - {start: 68, finish: 72}
    preferred: {quay: North, position: 380}
    prices: {waiting: 300, alongside: 300, late: 900}
  - {name: Borealis, arrival: 2, length: 210, draught: 11, moves: 620, max_cranes: 3, due: 14,
     preferred: {quay: North, position: 40}}
  - {name: Cormorant, arrival: 12, length: 260, draught: 12.2, moves: 900, min_cranes: 2,
     max_cranes: 3, due: 28}
  - {name: Dunlin, arrival: 5, length: 140, draught: 8, handling: {B1: 9, B2: 12}, due: 20}
  - {name: Eider, arrival: 10, length: 190, draught: 10, handling: 16, allowed: [Inner],
     latest_start: 30}
  - {name: Fulmar, arrival: {low: 26, mode: 28, high: 36}, length: 300, draught: 13.4, moves: 1700,
     min_cranes: 2, max_cranes: 4, due: 50, preferred: {quay: North, position: 400}}
  - {name: Gannet, arrival: 36, length: 170, draught: 9.5, moves: 540, moves_per_hour: 24,
     max_cranes: 2, due: 52, deadline: 96}
  - {name: Heron, arrival: 50, length: 230, draught: 11.5, moves: 800, max_cranes: 3, due: 66,
     preferred: {quay: North, position: 0}}
