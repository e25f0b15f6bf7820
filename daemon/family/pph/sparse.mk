# The family `sparse`.
