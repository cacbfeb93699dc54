"""One network gives one case in whatever form it comes, and a damaged file gives a case or an InputError."""

import json
import os
from contextlib import suppress
from random import Random

import pytest

from edgeplanner.domain.errors import InputError
from edgeplanner.importing.options import ImportOptions, Match
from edgeplanner.importing.pipeline import choose_sites, design_network
from edgeplanner.importing.sources import Source
from tests.importing.writers import DELAY_WRITERS, SITE_WRITERS, gzipped, random_network

ROUNDS = int(os.environ.get("IMPORT_TEST_ROUNDS", "1"))  # raise it for a longer search
SPLINTERS = [b"", b"", b'"', b",", b"\n", b"\n\n", b"[", b"]", b"{}", b"null", b"-", b"1e999", b"nan", b"\xff", b"\x00",
             b"<a/>", b" ", b"0", b"()", b"[]", b"true", "²".encode()]  # fmt: skip


@pytest.fixture
def imported(tmp_path):
    written = []

    def import_files(sites, site_bytes, delay_bytes):
        paths = [tmp_path / f"{kind}_{len(written)}" for kind in ("places", "times")]
        written.append(
            [path.write_bytes(content) for path, content in zip(paths, (site_bytes, delay_bytes), strict=True)]
        )
        roles = tuple((site.role, Match(None, site.id)) for site in sites)
        options = ImportOptions(Source(paths[0]), delays=(Source(paths[1]),), times="round-trip", role_rules=roles)
        unwatched = lambda _: None  # noqa: E731
        return design_network(choose_sites(options, unwatched), options, unwatched).make_case(unwatched)

    return import_files


def forms(random):
    """Each writer at least once, paired at random, and some through gzip."""
    site_forms, delay_forms = (random.sample(sorted(names), len(names)) for names in (SITE_WRITERS, DELAY_WRITERS))
    for site_form, delay_form in zip(site_forms, delay_forms, strict=True):
        writers = SITE_WRITERS[site_form], DELAY_WRITERS[delay_form]
        yield f"{site_form}, {delay_form}", [gzipped(writer) if random.random() < 0.3 else writer for writer in writers]


@pytest.mark.parametrize("seed", range(3 * ROUNDS))
def test_every_form_gives_the_same_case(imported, seed):
    random = Random(seed)
    sites, times = random_network(random)
    expected = {(t.ap, t.en): pytest.approx((t.low / 2, (t.high - t.low) / 2), abs=1e-3) for t in times}
    for form, (write_sites, write_delays) in forms(random):
        case = imported(sites, write_sites(sites), write_delays(times))
        assert {(site.id, site.role, site.lat, site.lon) for site in case.sites} == set(sites), form
        assert {link.key: (link.min_delay_ms, link.max_deviation_ms) for link in case.links} == expected, form
        assert {link.delay_source for link in case.links} == {"measured"}, form


def with_another_type(value, random):
    """Damage to the bytes of JSON mostly breaks its syntax, which never reaches a reader."""
    if not value or not isinstance(value, dict | list) or random.random() < 0.25:
        return random.choice(
            [None, True, "", "x", -1, 1e400, [], {}, [[]], [None], [{}], {"": {}}, [value], {"a": value}]
        )
    key = random.choice(list(value) if isinstance(value, dict) else range(len(value)))
    value[key] = with_another_type(value[key], random)
    return value


def mutated(content, random):
    with suppress(ValueError):
        if random.random() < 0.7:
            return json.dumps(with_another_type(json.loads(content), random)).encode()
    for _ in range(random.randint(1, 3)):
        start = random.randrange(len(content) + 1)
        end = random.choice(
            [start, start + 1, start + random.randrange(12), start + random.randrange(len(content) + 1)]
        )
        copied = content[random.randrange(len(content) + 1) :][: random.randrange(40)]
        content = content[:start] + random.choice([*SPLINTERS, copied, copied, copied]) + content[end:]
    return content


@pytest.mark.parametrize("seed", range(2 * ROUNDS))
def test_a_damaged_file_gives_a_case_or_an_input_error(imported, seed):
    random = Random(seed)
    sites, times = random_network(random)
    cases = attempts = 0
    for _, (write_sites, write_delays) in forms(random):
        site_bytes, delay_bytes = write_sites(sites), write_delays(times)
        for _ in range(3):
            for files in ((mutated(site_bytes, random), delay_bytes), (site_bytes, mutated(delay_bytes, random))):
                attempts += 1
                with suppress(InputError):
                    cases += bool(imported(sites, *files).links)
    assert 0 < cases < attempts
