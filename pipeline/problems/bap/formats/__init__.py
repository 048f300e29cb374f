"""The files of berth allocation at a real quay, beyond its JSON and YAML."""
