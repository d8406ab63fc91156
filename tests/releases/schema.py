from django.db import connection

from rounds import seals


def schema():
    """Each table's columns and constraints, the migrations applied, and the triggers that are missing."""
    look, found = connection.introspection, {"missing": seals.missing()}
    with connection.cursor() as cursor:
        # Django's own migration gives this one a wider key than its model does. Pitaudit uses no groups.
        for table in set(look.table_names()) - {"auth_group_permissions"}:
            columns = look.get_table_description(cursor, table)
            found[table] = sorted(str((each.name, each.type_code, each.null_ok, each.default)) for each in columns)
            found[table] += sorted(
                str((name.rstrip("0123456789_"), *sorted(facts.items())))
                for name, facts in look.get_constraints(cursor, table).items()
            )
        cursor.execute("SELECT app || '.' || name FROM django_migrations")
        return found | {"migrations": sorted(name for (name,) in cursor.fetchall())}
