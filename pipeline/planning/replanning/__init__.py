"""Planning again, from an earlier plan and from a moment on."""
