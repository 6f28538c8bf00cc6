"""A report in headless Chromium."""

import json
import shutil

from selenium import webdriver
from selenium.webdriver.chrome.service import Service
from selenium.webdriver.support.wait import WebDriverWait


class Browser:
    def __init__(self):
        options = webdriver.ChromeOptions()
        for flag in "--headless --no-sandbox --enable-unsafe-swiftshader --hide-scrollbars".split():
            options.add_argument(flag)
        options.set_capability("goog:loggingPrefs", {"browser": "ALL", "performance": "ALL"})
        self.driver = webdriver.Chrome(
            service=Service(shutil.which("chromedriver")), options=options
        )

    def open(self, path, width=1400, height=900):
        size = {"width": width, "height": height, "deviceScaleFactor": 1, "mobile": False}
        self.driver.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", size)
        self.errors(), self.requests()  # of the page before
        self.driver.get(path.as_uri())
        self.settle()

    def settle(self):
        is_drawn = "return document.body.getAttribute('aria-busy') === 'false'"
        WebDriverWait(self.driver, 20, 0.02).until(lambda _: self.run(is_drawn), self.errors)
        self.driver.execute_async_script("requestAnimationFrame(() => setTimeout(arguments[0]))")

    def run(self, script, *arguments):
        return self.driver.execute_script(script, *arguments)

    def find(self, selector):
        """Of those that are shown."""
        shown = "[...document.querySelectorAll(arguments[0])].filter(e => !e.closest('[hidden]'))"
        return self.run(f"return {shown}", selector)

    def errors(self):
        return [entry for entry in self.driver.get_log("browser") if entry["level"] == "SEVERE"]

    def requests(self):
        events = [
            json.loads(entry["message"])["message"] for entry in self.driver.get_log("performance")
        ]
        sent = (event for event in events if event["method"] == "Network.requestWillBeSent")
        return [event["params"]["request"]["url"] for event in sent]
