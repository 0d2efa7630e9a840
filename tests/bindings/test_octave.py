"""The MATLAB function, in Octave."""

import json
import os
import re
import struct
from pathlib import Path

from common import STUDY, BindingCase, flag_of
from support import BUILD, PROGRAM, ROOT, read, write

# Prints a line of JSON for a result, with the bits of its numbers.
SHOW = r"""
function show(t)
  if isnumeric(t)
    t = cell2struct(num2cell(t, 1), strsplit(strtrim(sprintf('%d ', 0:columns(t) - 1))), 2);
  end
  for [column, name] = t
    assert(columns(column), 1);
    if isnumeric(column)
      t.(name) = struct('bits', sprintf('%s', num2hex([real(column), imag(column)].')'));
    end
  end
  printf('%s\n', jsonencode(t));
  fprintf(stderr, '--\n');
end
function refused(pattern, varargin)
  try
    t = msstab(varargin{:});
  catch failure
    assert(failure.identifier, 'msstab:input');
    assert(~isempty(regexp(failure.message, pattern, 'once')), failure.message);
    return
  end
  error('accepted: %s', pattern);
end
"""


def literal(value):
    if isinstance(value, dict):
        pairs = [literal(part) for pair in value.items() for part in pair]
        return f"struct({', '.join(pairs)})"
    if isinstance(value, list):
        return ("{%s}" if isinstance(value[0], str) else "[%s]") % ", ".join(map(literal, value))
    if isinstance(value, str):
        return "'" + value.replace("'", "''") + "'"
    return "intmax('uint64')" if value == 2**64 - 1 else str(value).lower()


def cells_of(column):
    if not isinstance(column, dict):
        return column
    return [complex(*parts) for parts in struct.iter_unpack(">dd", bytes.fromhex(column["bits"]))]


class Octave(BindingCase):
    def octave(self, code, folder=ROOT / "bindings/matlab", program=PROGRAM):
        """It must leave no temporary files."""
        temporary = Path("temporary $(touch hacked) 'x'").resolve()
        temporary.mkdir(exist_ok=True)
        write("script.m", f"warning('off', 'backtrace'); addpath('{folder}');\n{SHOW}{code}\n")
        done = self.call("octave-cli", "--norc", "--no-history", "script.m",
                         env={**os.environ, "MSSTAB_PROGRAM": program, "TMPDIR": str(temporary)})
        self.assertEqual((list(temporary.iterdir()), list(Path().glob("hacked*"))), ([], []))
        return done

    def test_each_commands_table_is_the_programs(self):
        write("study.yaml", STUDY)
        calls = []
        for command, options in self.cases():
            options = dict(options)
            operands = ([] if command == "schemes" else
                        [options.pop("schemes") if command == "analyse" else "study.yaml"])
            pairs = [part for name, value in options.items() for part in (flag_of(name)[2:], value)]
            calls.append(f"show(msstab({', '.join(map(literal, [command, *operands, *pairs]))}))")
        done = self.octave("\n".join(calls))
        self.assertEqual(len(done.stdout.splitlines()), len(calls))
        for (command, options), line, said in zip(self.cases(), done.stdout.splitlines(),
                                                  done.stderr.split("--\n")):
            with self.subTest(command):
                columns = {int(name) if command == "matrix" else name: cells_of(column)
                           for name, column in json.loads(line).items()}
                self.assert_as_the_program(command, options, columns,
                                           re.findall("^warning: (.*)", said, re.M))

    def test_texts_and_printed_tables_are_the_programs(self):
        write("study.yaml", STUDY)
        done = self.octave("fprintf('%s', msstab('init'), msstab('schemes', 'em'));"
                           "msstab('radius', 'study.yaml'); msstab('help', 'grid')")
        calls = ["init", "schemes em", "radius study.yaml --format=table", "grid --help"]
        self.assertEqual(done.stdout, "".join(self.msstab(*call.split()).stdout for call in calls))

    def test_every_bit_of_a_matrix_arrives(self):
        self.octave("""
        randn('seed', 1);
        for d = [3 20]
          A = randn(d) .* 10 .^ round(8*randn(d)) .* ~eye(d);
          for form = {A, A + 1i*A', sparse(A), sparse(A + 1i*A'), single(A), int8(A), A > 0}
            start = struct('initial', eye(d, 1), 'time', 1, 'paths', 1);
            for study = {struct('drift', form{1}, 'simulation', start), ...
                         struct('matrices', struct('A', form{1}), 'drift', 'A', ...
                                'simulation', start)}
              t = struct2cell(msstab('simulate', study{1}, 'scheme', 'em'));
              assert(cellfun(@(x) x(2), t(4:end)), full(double(form{1}(:, 1))) + eye(d, 1));
            end
          end
        end""")

    def test_structs_in_their_forms(self):
        write("B.csv", "1,0\n0,1\n")
        self.octave("""
        rate = @(varargin) msstab('radius', struct(varargin{:}), 'scheme', 'exact').rate;
        I = eye(2);
        assert(rate('drift', -I, 'noise', {{I, I/2}}), -0.75, 1e-12);
        assert(rate('drift', -I, 'noise', cat(3, I, I/2), 'title', []), -0.75, 1e-12);
        assert(rate('drift', -I, 'noise', struct('rest', {I, I/2})), -0.75, 1e-12);
        assert(rate('drift', {{'a_1', 1; 0, -2}}, 'parameters', struct('a_1', -1/3)), -2/3, 1e-12);
        assert(rate('drift', struct('function', {{'-sin(x1)'; '-3*x2'}})), -2, 1e-12);
        assert(rate('drift', -I, 'noise', 'B', 'matrices', struct('B', 'B.csv')), -1, 1e-12);
        assert(rate('drift', -eye(20), 'mass', 2*eye(20), 'noise', speye(20)), -0.75, 1e-12);
        n = 20000;
        L = spdiags(ones(n, 1)*[1 -2 1], -1:1, n, n)*(n + 1)^2;
        assert(rate('drift', L, 'noise', speye(n)), 1 - 8*(n + 1)^2*sin(pi/2/(n + 1))^2, 1e-5);
        t = msstab('steps', struct('drift', -3, 'noise', 1, 'steps', struct('rate_error', 0.1)));
        assert(any(strcmp(t.limited_by, 'accuracy')));""")

    def test_text_stays_text(self):
        text = "-'; touch hacked1; '\"$(touch hacked2)`touch hacked3` !! %s \\n λ*"
        write(text + ".yaml", STUDY)
        self.octave(f"""
        text = {literal(text)};
        t = msstab('boundary', [text '.yaml'], 'plot', [text '.gp'], 'resolution', 8);
        name = [text char([10 9])];
        study = struct('drift', -1, 'title', text);
        study.simulation.observe.(name) = 'x1';
        t = msstab('expect', study, 'scheme', 'exact', 'time', 1);
        assert(t.name, {{name; name}});
        refused('unknown', text, study);
        refused('unknown', 'radius', study, text, text);
        refused('scheme', 'radius', study, 'scheme', text);
        assert(getenv('MSSTAB_WORD_5'), '');""")
        self.assertTrue(Path(text + ".gp").exists())

    def test_bad_input_is_refused(self):
        self.octave(r"""
        s = struct('drift', -eye(2));
        refused('^noise: .* but drift gives', 'radius', setfield(s, 'noise', eye(3)));
        refused('^mass: entry \(1, 1\) is not finite', 'radius', setfield(s, 'mass', NaN(20)));
        refused('^step: .* not finite', 'radius', setfield(s, 'step', Inf));
        refused('function handle', 'radius', struct('drift', struct('function', @sin)));
        refused('two pairs of braces', 'radius', struct('drift', -1, 'noise', {1, 2}));
        refused('one value', 'radius', s, 'step', [1 2]);
        refused('without a result', 'radius', s, 'output', 'a.csv');
        refused('does not take --size', 'radius', s, 'size', 3);
        refused('needs a value', 'radius', s, 'scheme');
        refused('missing.yaml', 'radius', 'missing.yaml');""")
        done = self.octave("try, msstab('init'); catch e, disp(e.message); end", program="/missing")
        self.assertIn("MSSTAB_PROGRAM", done.stdout)

    def test_the_installed_function_finds_its_program_and_runs_the_manual(self):
        self.call("make", "-C", ROOT, f"BUILD={BUILD}", "-o", "all", "install",
                  f"PREFIX={os.getcwd()}/prefix")
        blocks = re.findall(r"^```matlab\n(.*?)^```", read(ROOT / "docs/bindings.md"), re.M | re.S)
        self.octave("".join(blocks), folder="prefix/share/msstab/matlab", program="")
        self.assertTrue(Path("region.pdf").read_bytes().startswith(b"%PDF"))

    def test_octave_finds_no_syntax_of_its_own(self):
        done = self.octave("warning('on', 'Octave:language-extension'); nargin('msstab');")
        self.assertNotIn("msstab.m", done.stderr)
