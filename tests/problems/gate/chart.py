from pipeline.toolkit.drawing.palette import colour
from pipeline.toolkit.drawing.scene import Axis, Bar, LegendEntry, Scene, Tick
from pipeline.toolkit.drawing.time_format import TimeFormat


def scene(ranked, plan, objective, times):
    durations = {truck.name: truck.duration for truck in ranked.trucks}
    bars = [
        Bar(row.start, row.start + durations[row.truck], 0, colour(0), row.truck, ())
        for row in plan.rows
    ]
    return Scene(
        caption=f"Waiting {objective:g}",
        x=(times or TimeFormat()).axis(max(bar.finish for bar in bars)),
        y=Axis("", -0.5, 0.5, [Tick(0, "Gate")]),
        row_points=40,
        bar_height=0.6,
        fields=(),
        bars=bars,
        strokes=(),
        legend=[LegendEntry("bar", colour(0), "truck")],
    )
