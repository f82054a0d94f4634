const mystStyles = require('@myst-theme/styles');

module.exports = {
  darkMode: 'class',
  content: [
    'app/*.jsx',
    'node_modules/myst-to-react/dist/**/*.js',
    'node_modules/@myst-theme/{site/src,frontmatter/dist,anywidget/dist}/**/*.{js,tsx}',
  ],
  safelist: mystStyles.safeList,
  theme: { extend: mystStyles.themeExtensions },
  plugins: [require('@tailwindcss/typography')],
};
