"""A VISA link to an instrument with an identity and an error queue."""

from ._visa import VisaLink


class ScpiLink(VisaLink):
    def identify(self, model: str) -> str:
        identity = self.query("*IDN?")
        if model.lower() not in identity.lower():
            raise self.error(f"is not a {model}: it says {identity[:80]!r}")
        return identity

    def configure(self, *commands: str) -> None:
        """Send each command, and stop at the first that the instrument refuses."""
        for command in commands:
            self.write(command)
            reply = self.query("SYST:ERR?")
            if self.numbers(reply.partition(",")[0], 1) != [0]:
                self.write("*CLS")
                raise self.error(f"refused {command!r}: {reply}")
