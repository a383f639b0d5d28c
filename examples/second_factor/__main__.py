"""Runs the example on this machine: python -m examples.second_factor"""

import argparse
from pathlib import Path

import uvicorn

from eegauth import Client

from .eeg import SecondFactor
from .store import Store
from .web import create_app

parser = argparse.ArgumentParser(description="Needs EEGAUTH_API_KEY, and reads EEGAUTH_URL.")
parser.add_argument("--trial", action="store_true", help="record EEG, but let the password decide")
parser.add_argument("--watch", action="store_true", help="lock the screen when the wearer leaves")
parser.add_argument("--port", type=int, default=8001)
parser.add_argument("--database", type=Path, default=Path("accounts.db"))
options = parser.parse_args()

origin = f"http://127.0.0.1:{options.port}"
with Client() as client:
    eeg = SecondFactor(client, f"{origin}/eeg/done", trial=options.trial, watch=options.watch)
    app = create_app(Store(options.database), eeg, origin)
    uvicorn.run(app, host="127.0.0.1", port=options.port)
