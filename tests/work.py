from django.db import connection
from django.test.utils import CaptureQueriesContext


def work_of(action):
    """The queries that `action` makes, and the steps that SQLite takes for them, which no busy machine disturbs."""
    steps = []
    if connection.vendor == "sqlite":
        connection.connection.set_progress_handler(lambda: steps.append(1), 1)
    try:
        with CaptureQueriesContext(connection) as queries:
            action()
    finally:
        if connection.vendor == "sqlite":
            connection.connection.set_progress_handler(None, 1)
    return len(queries), len(steps)
