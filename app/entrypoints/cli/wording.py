"""The server speaks of routes and fields. Someone at a terminal needs commands and flags."""

import re

_COMMANDS = {
    "GET admin/galleries": "galleries",
    "GET admin/galleries/*": "galleries show NAME",
    "POST admin/galleries": "galleries create NAME",
    "PATCH admin/galleries/*": "galleries change NAME",
    "GET admin/models": "models",
    "GET admin/models/*": "models show ID",
    "POST admin/models/*/activate": "models activate ID",
    "POST admin/retrain": "retrain",
    "POST admin/background": "background",
    "GET admin/keys": "keys",
    "POST admin/keys": "keys create NAME",
    "GET admin/audit": "audit",
    "GET people": "people",
    "GET people/*": "people show PERSON",
    "DELETE people/*": "people erase PERSON",
    "POST admin/people/*/unlock": "people unlock PERSON",
    "DELETE admin/recordings/*": "people delete-recording ID",
    "POST admin/recordings/*/overrule": "people overrule ID",
    "POST admin/people/*/recovery-codes": "people recovery-codes PERSON",
    "GET admin/oidc/clients": "clients",
    "POST enroll": "enroll",
    "POST inspect": "inspect",
}
_ROUTE = re.compile(r"`?\b(GET|POST|PATCH|DELETE) /v1/([\w{}/-]*[\w}])`?")
_FIELD = re.compile(r"`(device|sfreq|channel_names|unit|session|gallery|(?:max|target)_far)([`=])")


def in_command_words(text: str) -> str:
    text = _ROUTE.sub(_command, text)
    if "column of the protocol" in text:
        return text
    return _FIELD.sub(lambda field: f"`--{field[1].replace('_', '-')}{field[2]}", text)


def _command(route: re.Match[str]) -> str:
    for pattern, command in _COMMANDS.items():
        if re.fullmatch(pattern.replace("*", "[^/]+"), f"{route[1]} {route[2]}"):
            return f"`eegauth {command}`"
    return route[0]
