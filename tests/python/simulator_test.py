"""Arrays on a GPU, with the module linked to the simulated CUDA runtime."""

import ctypes

import numpy as np
import pytest

import sm5

RUNTIME = ctypes.CDLL(sm5._core.__file__)
HISTOGRAM = "docs/examples/histogram/histogram.dxbc"
CUDA, INFERRED_DIRECTION = 2, 4


class GpuArray:
    """Hands out its memory as CuPy or PyTorch would: a NumPy capsule, pointed at the device."""

    def __init__(self, values):
        self.host = np.array(values, np.uint32)
        self.address = ctypes.c_void_p()
        self.streams = []
        assert RUNTIME.cudaMalloc(ctypes.byref(self.address), ctypes.c_size_t(self.host.nbytes)) == 0
        self.copy(self.address, self.host.ctypes.data_as(ctypes.c_void_p))

    def copy(self, to, source):
        assert RUNTIME.cudaMemcpy(to, source, ctypes.c_size_t(self.host.nbytes), INFERRED_DIRECTION) == 0

    def tolist(self):
        self.copy(self.host.ctypes.data_as(ctypes.c_void_p), self.address)
        return self.host.tolist()

    def __dlpack_device__(self):
        return CUDA, 0

    def __dlpack__(self, stream=None):
        self.streams.append(stream)
        capsule = self.host.__dlpack__()
        get_pointer = ctypes.pythonapi.PyCapsule_GetPointer
        get_pointer.restype, get_pointer.argtypes = ctypes.c_void_p, [ctypes.py_object, ctypes.c_char_p]
        tensor = get_pointer(capsule, b"dltensor")
        ctypes.c_void_p.from_address(tensor).value = self.address.value
        ctypes.c_int32.from_address(tensor + 8).value = CUDA
        return capsule


def test_arrays_stay_on_the_gpu_and_wait_for_their_stream():
    values, bins = GpuArray([3, 20, 30, 255]), GpuArray([0] * 16)
    device = sm5.Device("cuda")
    sm5.load(HISTOGRAM).dispatch(values=values, bins=bins, cb0=[4])
    sm5.load(HISTOGRAM).dispatch(values=values, bins=bins, cb0=[3], device=device)
    assert bins.tolist() == [2, 4] + [0] * 13 + [1]
    assert bins.streams[1] == device._core.stream() != 0


def test_an_array_on_the_wrong_device_is_named():
    shader = sm5.load(HISTOGRAM)
    with pytest.raises(sm5.Error, match=r"bins.*is on cpu, but the shader runs on cuda:0"):
        shader.dispatch(values=GpuArray([1]), bins=np.zeros(16, np.uint32))
    with pytest.raises(sm5.Error, match=r"bins.*is on cuda:0, but the shader runs on cpu"):
        shader.dispatch(bins=GpuArray([1]), device="cpu")
    with pytest.raises(sm5.Error, match="the checker runs on the CPU"):
        shader.check(bins=GpuArray([1]))


def test_a_job_runs_on_cuda():
    assert sm5.run_job("docs/examples/histogram/histogram.toml", device="cuda").passed
