import numpy as np
import pytest
from pvlib.pvsystem import i_from_v

from pvlib_local import read_curves


class Sample:
    """A synthetic cell of 0.25 cm², solved by pvlib, to be written out in many ways."""

    area = 0.25
    voltage = np.round(np.linspace(-0.2, 0.7, 46), 3)

    def current(self, share=1.0, voltage=None):
        voltage = self.voltage if voltage is None else voltage
        return i_from_v(voltage, 0.008 * share, 1e-10, 2.0, 3000.0, 0.036)

    def rows(self, form, share=1.0, step=1):
        """Fill a line's form for each point: v, mv, i, ma, ua, na, j (mA/cm²), t and n."""
        points = list(zip(self.voltage, -self.current(share), strict=True))[::step]
        return "".join(
            form.format(
                v=f"{v:.3f}",
                mv=f"{v * 1e3:.1f}",
                nv=f"{-v:.3f}",
                i=f"{i:.7e}",
                ni=f"{-i:.7e}",
                ma=f"{i * 1e3:.8f}",
                abs=f"{abs(i):.7e}",
                ua=f"{i * 1e6:.5f}",
                na=f"{i * 1e9:.2f}",
                j=f"{i * 1e3 / self.area:.8f}",
                jm=f"{i * 1e4 / self.area:.7f}",
                half=f"{-self.current(share / 2, v):.7e}",
                t=f"{0.1 * n:.1f}",
                n=n,
            )
            + "\n"
            for n, (v, i) in enumerate(points, 1)
        )

    def check(self, curve, share=1.0):
        np.testing.assert_allclose(curve.voltage, self.voltage, atol=1e-12)
        current = curve.current * (self.area if curve.current_unit == "A/cm2" else 1)
        np.testing.assert_allclose(current, self.current(share), rtol=1e-6, atol=1e-10)
        assert curve.illuminated == (share > 0)


@pytest.fixture
def sample():
    return Sample()


@pytest.fixture
def read(tmp_path):
    def read(content, name="cell.txt", reader=read_curves, **options):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return reader(path, **options)

    return read


@pytest.fixture
def codes():
    return lambda curve: {notice.code for notice in curve.warnings}
