import numpy as np
import pytest

from core.common.arrays import nest, pack, unnest, unpack


def test_arrays_come_back_with_their_values_types_and_shapes():
    arrays = {
        "odd": np.arange(3, dtype=np.uint8),
        "transposed": np.arange(6.0).reshape(2, 3).T,
        "scalar": np.array(2.5, np.float32),
        "empty": np.zeros((0, 4)),
        "names": np.array(["Cz", "Fp1-µ"]),
    }
    restored = unpack(pack(arrays))
    assert list(restored) == list(arrays)
    for name, value in arrays.items():
        np.testing.assert_array_equal(restored[name], value, strict=True)


def test_objects_are_never_stored():
    with pytest.raises(TypeError):
        pack({"code": np.array([print], object)})


def test_nested_bundles_stay_apart():
    bundle = nest("a", {"x": np.ones(1)}) | nest("ab", {"x": np.zeros(1)})
    assert unnest("a", bundle) == {"x": 1}
