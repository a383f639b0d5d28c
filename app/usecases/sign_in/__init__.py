"""An OpenID Connect provider in front of the organisation's own. Start at `flow.py`."""
