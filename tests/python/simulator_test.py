"""Arrays on a GPU, with the module linked to the simulated CUDA runtime."""

import ctypes
import os
import signal
import threading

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


def test_ctrl_c_stops_a_kernel_and_the_device_goes_on():
    shader = sm5.load("""
        cs_5_0
        dcl_uav_raw_glc u0
        dcl_thread_group 40, 1, 1
        loop
        imm_atomic_or r0.x, u0, l(0), l(1)
        ld_raw r0.x, l(4), u0.xxxx
        breakc_nz r0.x
        endloop
        atomic_iadd u0, l(8), l(1)
    """)
    device, ending, endless = sm5.Device("cuda"), GpuArray([0, 1, 0]), GpuArray([0, 0, 0])
    shader.dispatch(u0=ending, device=device)  # compiles it, so that the signal comes while it runs

    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    threading.Timer(0.5, os.kill, (os.getpid(), signal.SIGINT)).start()
    with pytest.raises(KeyboardInterrupt):
        shader.dispatch(groups=3, u0=endless, device=device)
    signal.signal(signal.SIGINT, previous)
    assert endless.tolist()[1:] == [0, 0]

    shader.dispatch(u0=ending, device=device)
    shader.dispatch(u0=ending, device=sm5.Device("cuda", interruptible=False))
    assert ending.tolist() == [1, 1, 120]


def test_a_job_runs_on_cuda():
    assert sm5.run_job("docs/examples/histogram/histogram.toml", device="cuda").passed
