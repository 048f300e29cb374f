"""The parameters of ``vns``. One set of defaults serves every quay."""

from pydantic import Field

from pipeline.model.fields import Count, Number, Record


class Params(Record):
    largest_ruin: Count = Field(5, le=50, description="The most vessels lifted beside the first.")
    first_cycle: Count = Field(
        100, ge=1, le=1_000_000, description="Moves a vessel in the first cycle of cooling."
    )
    heat: Number = Field(1, ge=0, le=100, description="How readily a worse plan is accepted.")
    pushing: Number = Field(
        0.8, ge=0, le=1, description="The share of moves that may push vessels later."
    )
    sliding: Number = Field(
        0.85, ge=0, le=1, description="The share that may slide vessels aside to make room."
    )
    retiming: Number = Field(
        0.3, ge=0, le=1, description="The share that give one vessel other cranes where it lies."
    )
    takes_cranes: bool = Field(True, description="Whether a vessel may take a neighbour's cranes.")
    focuses: bool = Field(True, description="Whether costly vessels are moved more often.")
    recombines: bool = Field(True, description="Whether each cycle's plan is joined with the best.")
    sequences: bool = Field(
        True, description="At discrete berths: whether to search the berths' sequences."
    )
    relaxation: bool = Field(
        True, description="At discrete berths: whether a relaxation bounds and guides the search."
    )
