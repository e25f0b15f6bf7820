"""Runs one file of unittest cases and prints TAP: tap.py FILE [PATTERN]..."""

import importlib
import pathlib
import sys
import unittest


class TapResult(unittest.TestResult):
    """One line for each test, however many of its subtests fail."""

    def __init__(self):
        super().__init__()
        self.lines = 0

    def problems(self):
        return self.errors + self.failures

    def report(self, name, problems, directive=""):
        self.lines += 1
        print(f"{'not ok' if problems else 'ok'} {self.lines} - {name}{directive}")
        for case, trace in problems:
            for line in [str(case), *trace.splitlines()]:
                print(f"# {line}")
        sys.stdout.flush()

    def flush(self, name, directive=""):
        self.report(name, self.problems(), directive)
        self.errors, self.failures = [], []

    def startTest(self, test):
        self.stopTestRun()
        super().startTest(test)

    def stopTest(self, test):
        super().stopTest(test)
        self.flush(test.id(), f" # SKIP {self.skipped[0][1]}" if self.skipped else "")
        self.skipped = []

    def stopTestRun(self):
        """A class or module fixture fails or skips between tests."""
        if self.problems():
            self.flush("fixture")
        for case, reason in self.skipped:
            self.report(case.id(), [], f" # SKIP {reason}")
        self.skipped = []


def main():
    path = pathlib.Path(sys.argv[1]).resolve()
    sys.path.insert(0, str(path.parent))
    loader = unittest.TestLoader()
    loader.testNamePatterns = [f"*{pattern}*" for pattern in sys.argv[2:]] or None
    result = TapResult()
    loader.loadTestsFromModule(importlib.import_module(path.stem)).run(result)
    result.stopTestRun()
    if result.lines:
        print(f"1..{result.lines}")


if __name__ == "__main__":
    main()
