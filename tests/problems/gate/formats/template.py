from pipeline.toolkit.parts.template import Template

TEMPLATE = Template("queue", {"trucks": [["truck", "duration"], ["A", 4], ["B", 1]]}, {}, {})
