"""Small synthetic files."""

import io

import openpyxl

WORK = "task,bay,duration,after\nDeck 1,1,12,\nHold 1,1,9.5,Deck 1\nMálaga,7,20,\n"
CALL_HEADER = "vessel,arrival,latest_start,moves,min_cranes,max_cranes\n"
CALLS = CALL_HEADER + "Aurora,2027-01-18 06:00,2027-01-18 18:00,1400,2,4\n"
QUAY = {"berths": 2, "crane_capacity": 6, "moves_per_hour": 25, "step_hours": 2}
YAML = """\
problem: qcsp
travel_time: 1
safety_margin: 1
cranes: [{name: NO, bay: 01}]
tasks:
  - {name: 007, bay: 08, duration: 1e1}
  - {name: 1.10, bay: 010, duration: {low: 1, mode: 2, high: 3}}
precedence: [[007, 1.10]]
"""


def workbook(**sheets):
    """Written by another library than ours, as users' files are."""
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    out = io.BytesIO()
    book.save(out)
    return out.getvalue()
