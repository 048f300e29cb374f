"""Planning again: from an earlier plan, with pins, and from a moment on.

``earlier_plan`` carries the plan over to today's instance, ``search`` solves what is left, and
``changes`` says what differs and whether that pays. Each problem's ``ReplanningRules`` supply
all that depends on its fields.
"""
