// A small SVG chart with fixed axes, whose marks are redrawn as the sliders move.
const WIDTH = 340;
const HEIGHT = 240;
const BOX = { left: 52, right: 330, top: 8, bottom: 198 };

export const spaced = (low, high, count) =>
  Array.from({ length: count }, (_, index) => low + ((high - low) * index) / (count - 1));

export const powerOfTen = (exponent) =>
  '10' + [...String(exponent)].map((sign) => '⁰¹²³⁴⁵⁶⁷⁸⁹'[sign] ?? '⁻').join('');

// An axis is { label, range, ticks } and may have a format for its ticks.
export function chart(parent, description, xAxis, yAxis) {
  const scale = ([low, high], from, to) => (value) => {
    const share = Math.min(Math.max((value - low) / (high - low), -5), 6);
    return +(from + share * (to - from)).toFixed(1);
  };
  const x = scale(xAxis.range, BOX.left, BOX.right);
  const y = scale(yAxis.range, BOX.bottom, BOX.top);
  const text = (axis, tick) => (axis.format ?? String)(tick).replace('-', '−');
  const grid = [
    ...xAxis.ticks.map((tick) => `<path d="M${x(tick)} ${BOX.top}V${BOX.bottom}"/>
      <text x="${x(tick)}" y="${BOX.bottom + 16}">${text(xAxis, tick)}</text>`),
    ...yAxis.ticks.map((tick) => `<path d="M${BOX.left} ${y(tick)}H${BOX.right}"/>
      <text class="end" x="${BOX.left - 5}" y="${y(tick) + 4}">${text(yAxis, tick)}</text>`),
  ];
  const [width, height] = [BOX.right - BOX.left, BOX.bottom - BOX.top];
  parent.insertAdjacentHTML(
    'beforeend',
    `<svg viewBox="0 0 ${WIDTH} ${HEIGHT}" role="img" aria-label="${description}">
      <g class="grid">${grid.join('')}</g>
      <text x="${BOX.left + width / 2}" y="${HEIGHT - 6}">${xAxis.label}</text>
      <text transform="translate(12 ${BOX.top + height / 2}) rotate(-90)">${yAxis.label}</text>
      <svg x="${BOX.left}" y="${BOX.top}" width="${width}" height="${height}"
        viewBox="${BOX.left} ${BOX.top} ${width} ${height}"><g class="still"></g><g class="live"></g></svg>
    </svg>`,
  );
  const svg = parent.lastElementChild;
  const pairs = (xs, ys) =>
    xs.flatMap((value, index) => (Number.isFinite(ys[index]) ? [[x(value), y(ys[index])]] : []));
  return {
    line: (xs, ys, kind = 'model') => `<polyline class="${kind}" points="${pairs(xs, ys).join(' ')}"/>`,
    dots: (xs, ys, kind = 'data', radius = 2.4) =>
      pairs(xs, ys).map(([cx, cy]) => `<circle class="${kind}" cx="${cx}" cy="${cy}" r="${radius}"/>`).join(''),
    area: (xs, ys) => `<polygon class="band" points="${pairs(xs, ys).join(' ')}"/>`,
    backdrop: (...marks) => { svg.querySelector('.still').innerHTML = marks.join(''); },
    draw: (...marks) => { svg.querySelector('.live').innerHTML = marks.join(''); },
  };
}
