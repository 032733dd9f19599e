// Streamlit's own way would add an entry to the history for every letter typed.
export default ({ data }) => {
  const own = [...new URLSearchParams(location.search)].filter(([name]) => name === data.own);
  const query = String(new URLSearchParams([...own, ...Object.entries(data.texts)]));
  history.replaceState(history.state, "", location.pathname + (query && `?${query}`));
};
