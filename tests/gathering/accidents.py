"""Random accidents in the life of a study, with a model of whose each file is."""

import json
from itertools import count, product
from random import Random

PATTERNS = ("{participant}_{trial}.csv", "{trial}_{participant}.csv")
# People and trials have the same numbers, so that a name read backwards is another person's.
PEOPLE = ("1", "2", "3", "4")
NAMES = [f"{first}_{second}.csv" for first, second in product(PEOPLE, PEOPLE)]
KINDS = ("add", "rename", "replace", "delete", "correct_pattern", "rename_site", "withdraw")


class Accidents:
    """Changes a `SmallStudy` at random. `withdraw(site, person)` must also run the study."""

    def __init__(self, study, seed, make_content, withdraw):
        self.study, self.random, self._withdraw = study, Random(seed), withdraw
        self._contents = map(make_content, count())
        self.site, self.pattern = "north", PATTERNS[0]
        self._site_names = (f"site{number}" for number in count())
        self.at_site = {}
        self.last_name = {}
        self.withdrawn = set()
        # Theirs when they withdrew, and theirs at any time since.
        self.barred, self.ever_withdrawn = set(), set()
        study.enrol("north", *PEOPLE)

    def happen(self, kind):
        getattr(self, kind)()
        self.ever_withdrawn |= {c for c in self.last_name if self.owner(c) in self.withdrawn}

    def owner(self, content):
        return self.last_name[content].removesuffix(".csv").split("_")[PATTERNS.index(self.pattern)]

    def must_be_erased(self):
        return self.barred | {c for c in self.last_name if self.owner(c) in self.withdrawn}

    def must_be_archived(self):
        return self.last_name.keys() - self.ever_withdrawn

    def must_be_in_use(self):
        """The owner of each file at the site that is not a withdrawn person's."""
        erased = self.must_be_erased()
        return {name: self.owner(c) for name, c in self.at_site.items() if c not in erased}

    def add(self):
        if free := [name for name in NAMES if name not in self.at_site]:
            self._put(self.random.choice(free), next(self._contents))

    def replace(self):
        self._put(self.random.choice(sorted(self.at_site)), next(self._contents))

    def rename(self):
        """Move a file to a free name, or swap it with the file that has the name."""
        old, new = self.random.choice(sorted(self.at_site)), self.random.choice(NAMES)
        moved, displaced = self.at_site.pop(old), self.at_site.pop(new, None)
        self.study.path(f"north/{old}").unlink()
        self._put(new, moved)
        if displaced:
            self._put(old, displaced)

    def delete(self):
        if len(self.at_site) > 1:
            name = self.random.choice(sorted(self.at_site))
            del self.at_site[name]
            self.study.path(f"north/{name}").unlink()

    def correct_pattern(self):
        self.pattern = PATTERNS[1 - PATTERNS.index(self.pattern)]
        self.study.change_settings(site=self.site, recordings=self.pattern)

    def rename_site(self):
        """Only the last name is given in `formerly`, so the earlier ones must be remembered."""
        former, self.site = self.site, next(self._site_names)
        rename_site(self.study, former, self.site, formerly=[former])

    def withdraw(self):
        if len(staying := sorted({*PEOPLE} - self.withdrawn)) > 1:
            person = self.random.choice(staying)
            known = self.must_be_archived() | {self.at_site[n] for n in self.must_be_in_use()}
            self._withdraw(self.site, person)
            self.withdrawn.add(person)
            self.barred |= {c for c in self.last_name if self.owner(c) == person} & known

    def _put(self, name, content):
        self.at_site[name], self.last_name[content] = content, name
        self.study.write(f"north/{name}", content)


def rename_site(study, former, name, **changes):
    sites = json.loads((study.folder / "study.yaml").read_text())["sites"]
    sites[name] = sites.pop(former) | changes
    study.change_settings(sites=sites)
