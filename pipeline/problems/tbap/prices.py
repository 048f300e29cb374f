"""The prices from which we work out the value of a profile that a file does not give."""

from pydantic import Field

from pipeline.model.fields import Amount, Record


class Prices(Record):
    """A profile's value is what the work earns, less the berth and crane hours that it takes."""

    work_hour: Amount = Field(1000, description="Earned per hour of the tasks' durations.")
    berth_hour: Amount = Field(150, description="Paid per hour of the stay.")
    crane_hour: Amount = Field(50, description="Paid per hour and crane of the profile.")
