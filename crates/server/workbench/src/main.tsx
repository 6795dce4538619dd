import { render } from "preact";
import { connect } from "./server/session";
import { App } from "./shell/App";
import "./styles/index.css";

render(<App />, document.body.appendChild(document.createElement("div")));
void connect();
