import io

import numpy as np
import pytest

from paraphylo.jobs.wire import receive, send, unpickled
from paraphylo.model.arrays import is_constant


def sent(*message):
    pipe = io.BytesIO()
    send(pipe, *message)
    return pipe.getvalue()


def test_arrays_of_any_size_and_layout_arrive_whole_and_writable():
    large = np.arange(3_000_000).reshape(1000, -1)
    arrays = [large, large.T, large[::2, ::3], np.arange(5), np.empty((0, 2))]
    (arrived,) = unpickled(receive(io.BytesIO(sent(arrays))))
    for one, other in zip(arrays, arrived, strict=True):
        assert np.array_equal(one, other) and other.flags.writeable


def test_a_repeated_value_is_sent_once():
    data = sent(np.broadcast_to(1.0, 10**7))
    (arrived,) = unpickled(receive(io.BytesIO(data)))
    assert len(data) < 1000 and is_constant(arrived) and len(arrived) == 10**7 and arrived[-1] == 1


@pytest.mark.parametrize("kept", [0, 5, 20, 100, -1])
def test_a_message_cut_short_means_that_the_other_side_has_gone(kept):
    assert receive(io.BytesIO(sent(np.zeros(10**6))[:kept])) is None
