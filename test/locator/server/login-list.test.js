const assert = require("node:assert/strict");
const { readLogins } = require("../../../dist/src/locator/server/login-list");

describe("a list of logins", () => {
  const bike = { clientId: "device:1", username: "device:1", password: "s3cret-word" };

  it("is read as people and spreadsheets write it", () => {
    for (const list of [
      "device:1,s3cret-word",
      "\ufeffClient id;Password\r\n\r\ndevice:1; s3cret-word;\r\n;\r\n",
      "IMEI\tPasswort\ndevice:1\ts3cret-word",
      "Device name,Device password\ndevice:1,s3cret-word",
      "# bikes\n  device:1    s3cret-word",
      '"device:1"\t"s3cret-word"',
      Buffer.from("\ufeffdevice:1\ts3cret-word\r\n", "utf16le"),
      { clientId: "device:1", password: "s3cret-word" },
    ])
      assert.deepEqual(readLogins(list), [bike], String(list));
    assert.deepEqual(readLogins('a,bob,"one, ""two"""'), [
      { clientId: "a", username: "bob", password: 'one, "two"' },
    ]);
  });

  it("is refused with the line's number, and never with a password", () => {
    for (const [second, pattern] of [
      ["b,s3cret,s3cret-word", /wrong number of fields/],
      ["b,s3cret", /password of 8/],
      ["s3cret/b,s3cret-word", /client id of/],
      ["b,1.23457E+11", /rounded/],
      ["a,s3cret-word", /repeats/],
    ]) {
      const isClear = ({ message }) =>
        /^Line 2/.test(message) && pattern.test(message) && !/s3cret/.test(message);
      assert.throws(() => readLogins(`a,s3cret-word\n${second}`), isClear);
    }
    assert.throws(() => readLogins("password,client id\ns3cret-word,device:1"), /Line 1.*order/);
  });
});
