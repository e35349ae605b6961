// What components stand on: the address, and data that may take a moment to come.

const html = htm.bind(preact.h);
const { useEffect, useLayoutEffect, useMemo, useRef, useState } = preactHooks;

// Where the data comes from. The report fills this in from its own file, the app from its server.
//   isLive           whether anything can be changed
//   listPage         the page that lists the lines
//   lines(query)     { rows, count, found, value, uncosted, groups }
//   line(item, at)   { line, detail, axes }
//   has(item, at)    whether that line can be opened
const source = {};

// The address is #page?name=value. It holds the filters and the open item, so both survive a reload.
function currentRoute(hash = location.hash) {
  const [page, query = ""] = hash.slice(1).split("?");
  return { page: page || "today", ...Object.fromEntries(new URLSearchParams(query)) };
}

function href({ page, ...rest }) {
  const query = new URLSearchParams(Object.entries(rest).filter(([, value]) => isKnown(value)));
  return `#${page}${String(query) && `?${query}`}`;
}

// Change the address without adding to the history.
function amend(changes) {
  history.replaceState(null, "", href({ ...currentRoute(), ...changes }));
  dispatchEvent(new Event("amend"));
}

const lineHref = (item, at) => href({ ...currentRoute(), item, at });
const listHref = (filters) => href({ page: source.listPage, ...filters });

function useEvent(name, handler) {
  useLayoutEffect(() => {
    addEventListener(name, handler);
    return () => removeEventListener(name, handler);
  });
}

function useRoute() {
  const [route, setRoute] = useState(currentRoute);
  useEvent("hashchange", () => setRoute(currentRoute()));
  useEvent("amend", () => setRoute(currentRoute()));
  return route;
}

// `get` gives a value or a promise. The last answer stays on show until the next one comes.
function useData(get, dependencies) {
  const asked = useMemo(get, dependencies);
  const [answer, setAnswer] = useState({});
  useLayoutEffect(() => {
    if (!(asked instanceof Promise)) return undefined;
    let isWanted = true;
    asked.then(
      (data) => isWanted && setAnswer({ asked, data }),
      (error) => isWanted && setAnswer({ asked, error }),
    );
    return () => { isWanted = false; };
  }, [asked]);
  return asked instanceof Promise ? { ...answer, isBehind: answer.asked !== asked } : { data: asked };
}
