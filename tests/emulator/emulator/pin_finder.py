"""Finds which pins an HF-BL100 image uses, by running it with nothing wired and watching what it does."""
from __future__ import annotations

from .chip import Chip
from .clock import MS
from .host import DEFAULT_PINS
from .peripherals.base import bits
from .peripherals.gpio import PINS
from .peripherals.uart import PSEL_CTS, PSEL_RXD, PSEL_TXD
from .signals import SetupError

UNWIRED = {name: PINS + index for index, name in enumerate(DEFAULT_PINS)}  # pins that the chip does not have


def find_pins(chip: Chip) -> dict[str, int]:
    pins = dict(UNWIRED)

    def run(milliseconds: int) -> None:
        chip.run_until(chip.clock.now + milliseconds * MS)
        for event in chip.log.take():
            if event["e"] == "fault":
                raise SetupError(f"the image faults: {event['message']}")

    def found(name: str, candidates: int) -> None:
        left = [pin for pin in bits(candidates) if pin not in pins.values()]
        if len(left) != 1:
            raise SetupError(f"cannot tell which pin is {name} (candidates: {left}); name the pins with --pins")
        pins[name] = left[0]
        chip.host.wire(pins)

    def selected(register: int) -> int:
        return sum({1 << pin for uart in chip.uarts if (pin := uart.pin(register)) is not None})

    def stops_receiver(pin: int) -> bool:
        chip.host.wire(pins | {"WAKEUP": pin})
        chip.host.drive("WAKEUP", 1)
        run(1000)
        stopped = not any(uart.listens_on(pins["RX"]) for uart in chip.uarts)
        chip.host.drive("WAKEUP", 0)
        run(10)
        return stopped

    chip.host.wire(pins)
    chip.switch(True)
    run(1000)
    found("RX", selected(PSEL_RXD))
    found("TX", selected(PSEL_TXD))
    found("BCTS", chip.gpio.driving)
    inputs = chip.gpio.pulled_down
    found("WAKEUP", sum(1 << pin for pin in bits(inputs) if stops_receiver(pin)))

    chip.host.send(b"AT:FLOW-1\r\nAT:FLOW?\r\n", 115200, flow=False)
    run(200)
    found("CTS", selected(PSEL_CTS))
    found("RTS", chip.gpio.driving)
    found("MANUFACTURE", inputs)
    return pins
