// Next is at the foot of the page, and a lesson is read from its top.
export default ({ data }) => {
  const main = document.querySelector('[data-testid="stMain"]');
  if (window.ssaLesson !== data) main?.scrollTo(0, 0);
  window.ssaLesson = data;
};
