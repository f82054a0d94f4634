# Each target is `python -m publishing TARGET`, which also works where there is no make.
# ARGS is passed on, as in `make test ARGS=tests/circuit`.
PYTHON ?= python3
TARGETS := book serve notebooks test test-all lint bench setup

.PHONY: $(TARGETS)
.NOTPARALLEL:

$(TARGETS):
	$(PYTHON) -m publishing $@ $(ARGS)
