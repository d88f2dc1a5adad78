import csv
import json

import numpy as np
import pytest

from dsp import UnusableInput
from uat.signal import fec


def test_the_standards_vectors_give_their_listed_results(recordings):
    with (recordings / "uat" / "do282b-fec-vectors.csv").open() as file:
        vectors = list(csv.DictReader(file))
    words = np.array([list(bytes.fromhex(vector["received_hex"])) for vector in vectors], np.uint8)
    rows, payloads, _ = fec.accept_adsb(words)
    accepted = dict(zip(rows.tolist(), payloads, strict=True))
    assert len(vectors) == 98
    for row, vector in enumerate(vectors):
        payload = accepted.get(row, b"")
        assert {0: "reject", 18: "basic", 34: "long"}[len(payload)] == vector["result"]
        assert payload == bytes.fromhex(vector["payload_hex"])


def test_real_bursts_give_their_payloads_and_the_encoder_their_bits(recordings):
    folder = recordings / "uat" / "bursts"
    lines = json.loads((folder / "truth.json").read_text())
    assert len(lines) == 7
    for name, line in lines.items():
        accept, count = (fec.accept_uplinks, 552) if line[0] == "+" else (fec.accept_adsb, 48)
        word = np.packbits(np.fromfile(folder / name, "<i4")[1::2][: 8 * count] > 0)
        _, (payload,), (corrected,) = accept(word[None])
        assert payload.hex() == line[1:].split(";")[0]
        assert (fec.encode(payload) != word).sum() == corrected


def test_random_bits_are_never_a_message():
    random = np.random.default_rng(0)
    assert fec.accept_adsb(random.integers(256, size=(100_000, 48), dtype=np.uint8)).payloads == []
    assert fec.accept_uplinks(random.integers(256, size=(2000, 552), dtype=np.uint8)).payloads == []


def test_an_uplink_survives_60_wrong_bytes_in_a_row_but_not_61():
    payload = np.random.default_rng(1).bytes(432)
    words = np.stack([fec.encode(payload)] * 2)
    words[0, 100:160] ^= 0xFF
    words[1, 100:161] ^= 0xFF
    rows, payloads, corrected = fec.accept_uplinks(words)
    assert (rows.tolist(), payloads, corrected) == ([0], [payload], [60])


def test_silence_is_no_message_though_it_is_a_codeword():
    words = np.zeros((1, 552), np.uint8)
    words[0, :3] = 0x55
    assert fec.accept_adsb(words[:, :48]).payloads == fec.accept_uplinks(words).payloads == []


def test_a_payload_of_another_length_cannot_be_encoded():
    with pytest.raises(UnusableInput, match="18, 34 or 432"):
        fec.encode(bytes(20))
