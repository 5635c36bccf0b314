"""Works a stepper in a notebook as a person would."""

from playwright.sync_api import expect


class OnPage:
    """The stepper in a cell or a page. `part` finds a piece by the end of its CSS class."""

    def __init__(self, cell):
        self.cell = cell
        self.root = cell.locator(".lampi-stepper-root")
        self.counter, self.notice = self.part("counter"), self.part("notice")
        self.rule = self.part("rule")
        self.source = self.part("now")
        self.diagram = self.part("diagram").locator("svg")
        expect(self.diagram).to_be_visible()

    def part(self, name):
        return self.root.locator(f".lampi-stepper-{name}")

    def button(self, label):
        return self.root.get_by_role("button", name=label, exact=True)

    def click(self, label):
        self.button(label).click()

    def move(self, label, times=1):
        """Click a button that changes the frame, and wait until it has."""
        for _ in range(times):
            self._moving(lambda: self.click(label))

    def press(self, key):
        """The same for a key, which goes wherever the focus is."""
        self._moving(lambda: self.root.page.keyboard.press(key))

    def _moving(self, act):
        before = self.counter.inner_text()
        act()
        expect(self.counter).not_to_have_text(before)
        expect(self.counter).not_to_contain_text("running")

    def choose(self, label):
        """Click a pace or Predict, and wait until it is on."""
        self.click(label)
        expect(self.button(label)).to_have_attribute("aria-pressed", "true")

    def switch(self, label):
        self.root.get_by_label(label, exact=True).click()
