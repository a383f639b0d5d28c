"""The pages as a person uses them: by roles and labels."""

from playwright.sync_api import expect

CHROMIUM_FLAGS = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]
MARKUP_NAME = """=1+1 <img src=x onerror="alert(1)">/../%2F?a=b#c & 'Zoë'"""


class Tab:
    """`faults` collects errors, breaches of the page's policy, and requests to unknown origins."""

    def __init__(self, page, server):
        self.page = page
        self.server = server
        self.origins = [server.url]
        self.faults = []
        page.set_default_timeout(60_000)
        page.on("pageerror", lambda error: self.faults.append(str(error)))
        page.on("console", self._note_message)
        page.on("request", self._note_request)

    def _note_message(self, message):
        # Chromium logs policy violations as errors, and so too every refusal by the API.
        refused = message.location["url"].startswith(f"{self.server.url}/v1/")
        if message.type == "error" and not (refused and "status of 4" in message.text):
            self.faults.append(message.text)

    def _note_request(self, request):
        url = request.url.removeprefix("blob:")
        if not any(url.startswith(f"{origin}/") for origin in self.origins):
            self.faults.append(f"requested {request.url}")

    def field(self, label):
        return self.page.get_by_label(label, exact=True)

    def fill(self, label, text):
        self.field(label).fill(text)

    def button(self, name):
        return self.page.get_by_role("button", name=name, exact=True)

    def press(self, name):
        self.button(name).click()

    def shows(self, text):
        # The console sets what the service writes in backticks as code.
        expect(self.page.get_by_text(text.replace("`", "")).first).to_be_visible()

    def chart(self, label):
        return self.page.get_by_role("img", name=label)

    def choose_headset(self, kind):
        self.page.get_by_role("button", name=kind).click()

    def heading_is(self, text):
        expect(self.page.get_by_role("heading", level=1)).to_have_text(text)


class Console(Tab):
    def sign_in(self, key):
        self.page.goto(self.server.url)
        self.fill("API key", key)
        self.press("Sign in")

    def open(self, title, gallery=None):
        """Signs in as the admin, and goes to a page."""
        self.sign_in(self.server.key)
        if gallery:
            self.field("Gallery").select_option(gallery)
        self.go(title)

    def go(self, title):
        self.page.get_by_role("navigation").get_by_role("link", name=title).click()
        self.heading_is(title)
        self.settle()

    def settle(self):
        expect(self.page.locator("[aria-busy]")).to_have_count(0)

    def download(self, button):
        with self.page.expect_download() as download:
            self.press(button)
        return download.value.path()

    def choose_files(self, contents):
        files = [
            {"name": name, "mimeType": "application/octet-stream", "buffer": content}
            for name, content in contents.items()
        ]
        self.field("Recording files").set_input_files(files)

    def rows(self, table):
        return self.page.get_by_role("table", name=table).locator("tbody tr")

    def fact(self, term):
        return self.page.locator(f"dt:text-is('{term}') + dd")
