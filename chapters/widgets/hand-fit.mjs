// Measured points to fit by hand, with the residuals.
import { chart, spaced } from './chart.mjs';
import { current, residuals, rootMeanSquare } from './circuit.mjs';
import { panel, SLIDERS } from './panel.mjs';

const VOLTAGE = { label: 'Voltage [V]', range: [-0.02, 0.68], ticks: [0, 0.2, 0.4, 0.6] };
const volts = spaced(...VOLTAGE.range, 150);
const milli = (values) => values.map((value) => 1000 * value);

// Residuals fall by three decades on the way to a good fit, so their axis is nearly logarithmic.
const squeeze = (milliamps) => Math.asinh(milliamps / 0.03);

function render({ model, el }) {
  const [voltages, currents, start, best] = ['voltage', 'current', 'start', 'best'].map((key) => model.get(key));
  const frame = panel(el, start, {
    photocurrent: { ...SLIDERS.photocurrent, range: [0.014, 0.019] },
    saturation_current: { ...SLIDERS.saturation_current, range: [-10, -6] },
    ideality_factor: SLIDERS.ideality_factor,
    resistance_series: { ...SLIDERS.resistance_series, range: [0, 4] },
    resistance_shunt: { ...SLIDERS.resistance_shunt, range: [2, 4] },
  });
  const curve = chart(frame.charts, 'The measured points and your curve', VOLTAGE, {
    label: 'Current [mA]', range: [-10, 20], ticks: [-10, 0, 10, 20],
  });
  const misfit = chart(frame.charts, 'The residuals', VOLTAGE, {
    label: 'Residual [mA]', range: [-30, 30].map(squeeze), ticks: [-10, -1, -0.1, 0, 0.1, 1, 10].map(squeeze),
    format: (tick) => String(+(0.03 * Math.sinh(tick)).toFixed(1)),
  });
  curve.backdrop(curve.dots(voltages, milli(currents)));
  frame.button('Start again', start);
  frame.button('Show the best fit', best);
  const lowest = rootMeanSquare(milli(residuals(best, voltages, currents)));
  frame.run((cell) => {
    const errors = milli(residuals(cell, voltages, currents));
    curve.draw(curve.line(volts, milli(volts.map((voltage) => current(cell, voltage)))));
    misfit.draw(misfit.dots(voltages, errors.map(squeeze)));
    return `Your RMSE is ${rootMeanSquare(errors).toFixed(3)} mA. The lowest possible is ${lowest.toFixed(3)} mA.`;
  });
}

export default { render };
