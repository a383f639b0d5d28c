"""`eegauth logins`."""

from app.entrypoints.cli import options
from app.entrypoints.cli.output import print_json, print_table, say
from eegauth import Client

_DAYS_SHOWN = 14
_COUNTS = {
    "attempts": "Attempts",
    "rejected": "Rejected",
    "confirmed": "Confirmed",
    "confirmed_rejected": "Of those, rejected",
}


def logins(gallery: options.Gallery = None, as_json: options.AsJson = False) -> None:
    """Show how logins have gone, and which accounts need help."""
    with Client(gallery=gallery) as client:
        report = client.get_login_report()
    if as_json:
        print_json(report.json)
        return
    if not report.days:
        say("No logins yet.")
    for rows, columns in (
        (report.days[-_DAYS_SHOWN:], {"day": "Day (UTC)", **_COUNTS}),
        (
            report.often_rejected,
            {"person": "Often rejected", **_COUNTS, "advice": "What helps"},
        ),
        (
            [each | {"threshold": f"{each['threshold']:.2f}"} for each in report.own_thresholds],
            {
                "person": "With their own threshold",
                "threshold": "Threshold",
                "advice": "What helps",
            },
        ),
    ):
        if rows:
            print_table(list(columns.values()), [[row[key] for key in columns] for row in rows])
            say()
