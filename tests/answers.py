"""What a result answers, in a form that two results can be compared by."""

from softiga import InputError


def scattering_or_refusal(result):
    """Return the scattering parameters, or the message that says why there are none."""
    try:
        return result.scattering()
    except InputError as refusal:
        return str(refusal)
