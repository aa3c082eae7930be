"""Small made-up catalogues, written as a user would write them."""

import csv
import io

from shared.catalog.loading import catalog_from
from shared.engine import Query, Release, select
from shared.profiles import builtin_profiles
from shared.profiles.files import build_profile
from shared.tables import ReadOptions

# At 100 gpm and 100 ft, by hand, head_match × 3500 + efficiency × 20 and the small terms:
#   101: 102 ft, 60% → 3048 + 1200;  102: 106 ft, 80% → 2145 + 1600;  103: 112 ft, 70% → 790 + 1400.
# So head-match gives 101, 102, 103. With efficiency weighted 200 it gives 102, 101, 103.
# At 500 gpm and 50 ft only 201 fits, under any weights.
RIVALS_CSV = """\
part_number,product_name,rpm,flow_gpm,head_ft,efficiency_pct,npshr_ft,armstrong_parts
101,NBS Close,1750,0,112,0,3,4030 3x2-10
101,NBS Close,1750,100,102,60,5,
101,NBS Close,1750,200,72,50,9,
102,NBS Efficient,1750,0,116,0,3,
102,NBS Efficient,1750,100,106,80,5,
102,NBS Efficient,1750,200,76,70,9,
103,NBS Tall,1750,0,122,0,3,
103,NBS Tall,1750,100,112,70,5,
103,NBS Tall,1750,200,82,60,9,
201,NBE Wide,1750,0,60,0,4,
201,NBE Wide,1750,500,52,80,8,
201,NBE Wide,1750,800,35,70,15,
"""
DUTY = {"flow": 100, "head": 100}
LONE_DUTY = {"flow": 500, "head": 50}
FAVOUR_EFFICIENCY = {"extends": "head-match", "weights": {"efficiency": 200}}


def load(text, **options):
    content = text if isinstance(text, bytes) else text.encode()
    return catalog_from([("pumps.csv", content)], ReadOptions(**options))


def pump(part, points, **columns):
    """Rows for one curve. A point is gpm, ft, and optionally efficiency %, hp and NPSHr ft."""
    names = ("flow_gpm", "head_ft", "efficiency_pct", "power_hp", "npshr_ft")
    return [{"part_number": part, **columns, **dict(zip(names, p, strict=False))} for p in points]


def through(part, head, efficiency=70, **columns):
    """A curve that gives exactly `head` at 100 gpm, its best efficiency point."""
    points = [(0, head * 1.1, 0), (100, head, efficiency), (200, head * 0.7, efficiency - 10)]
    return pump(part, points, **columns)


def as_csv(rows):
    text = io.StringIO()
    writer = csv.DictWriter(text, list(dict.fromkeys(name for row in rows for name in row)))
    writer.writeheader()
    writer.writerows(rows)
    return text.getvalue()


def profile(**changes):
    known = {profile.name: profile for profile in builtin_profiles()}
    return build_profile({"extends": "head-match"} | changes, known)


def release_of(*curves, profiles=()):
    catalog = load(as_csv([row for curve in curves for row in curve])).catalog
    return Release(catalog, [*builtin_profiles(), *profiles])


def ask(release, **query):
    return select(release, Query(**DUTY | query))


def parts(answer):
    return [result.part_number for result in answer.results]
