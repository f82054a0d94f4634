// The five parameters on sliders, with the curve on linear and logarithmic axes.
import { chart, powerOfTen, spaced } from './chart.mjs';
import { current, keyPoints } from './circuit.mjs';
import { panel, SLIDERS } from './panel.mjs';

const VOLTAGE = { label: 'Voltage [V]', range: [0, 0.9], ticks: [0, 0.2, 0.4, 0.6, 0.8] };
const volts = spaced(0.002, 0.9, 200);

const light = (cell) => volts.map((voltage) => 1000 * current(cell, voltage));
const dark = (cell) => volts.map((voltage) => Math.log10(-current({ ...cell, photocurrent: 0 }, voltage)));

function render({ model, el }) {
  const start = model.get('cell');
  const frame = panel(el, start, SLIDERS);
  const linear = chart(frame.charts, 'The light curve', VOLTAGE, {
    label: 'Current under light [mA]', range: [0, 46], ticks: [0, 10, 20, 30, 40],
  });
  const logarithmic = chart(frame.charts, 'The dark curve', VOLTAGE, {
    label: 'Forward current in the dark [A]', range: [-7.3, 0.3], ticks: [-6, -4, -2, 0], format: powerOfTen,
  });
  linear.backdrop(linear.line(volts, light(start), 'reference'));
  logarithmic.backdrop(logarithmic.line(volts, dark(start), 'reference'));
  frame.button('Reset', start);
  frame.run((cell) => {
    const { voc, isc, vmp, imp, fillFactor } = keyPoints(cell);
    linear.draw(linear.line(volts, light(cell)), linear.dots([vmp], [1000 * imp], 'marker', 4.5));
    logarithmic.draw(logarithmic.line(volts, dark(cell)));
    return `V<sub>oc</sub> = ${voc.toFixed(3)} V, I<sub>sc</sub> = ${(1000 * isc).toFixed(2)} mA,
      FF = ${fillFactor.toFixed(3)}`;
  });
}

export default { render };
