"""Taking the passwords out of the settings, which go into the journal."""

import os

from xchg.config.setting import Table, tables, take, wrong


def take_passwords(settings: Table) -> dict[str, str]:
    """Each session's `password`, or the variable that its `password_env` names, by CompID."""
    passwords = {}
    for place, session in tables(settings, "session"):
        password = take(session, (*place, "password"), str)
        if (variable := take(session, (*place, "password_env"), str)) is not None:
            if password is not None:
                raise wrong((*place, "password_env"), "give this or a password, not both")
            if not (password := os.environ.get(variable)):
                raise wrong((*place, "password_env"), f"the environment variable {variable} is not set")
        if password == "":
            raise wrong((*place, "password"), "is empty. Leave it out to accept any password")
        if password is not None:
            passwords[str(session.get("comp_id", ""))] = password
    return passwords
