import { render } from 'preact';
import 'uplot/dist/uPlot.min.css';
import { App } from './app.js';
import { escapeControlCharacters } from './control-characters.js';
import { ignoreDoubleClicks } from './parts/actions.js';
import './styles/theme.css';
import './styles/base.css';
import './styles/overlays.css';
import './styles/welcome.css';
import './styles/frame.css';
import './styles/overview.css';
import './styles/table.css';
import './styles/panel.css';
import './styles/lists.css';
import './styles/phone.css';

escapeControlCharacters();
ignoreDoubleClicks();
render(<App />, document.body);
