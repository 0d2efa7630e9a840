function result = msstab(command, varargin)
%MSSTAB Mean-square stability of numerical schemes for stochastic differential equations.
%   T = MSSTAB(COMMAND, STUDY, NAME, VALUE, ...) runs a command of the program msstab, such as
%   'radius', 'boundary', 'steps' or 'verify', and returns a struct of its columns. A column of text
%   is a cell array, and an empty cell is NaN. Without T, the table is printed with its findings.
%
%   STUDY is the name of a study file, or a struct of its keys, with _ for -. Values are numbers,
%   full or sparse matrices, expressions as text, structs, and cell arrays for lists.
%
%       study.drift = [-1 1; 0 -1];
%       study.noise = {[0 1; -1 0], 0.1*eye(2)};
%       study.step = 0.25;
%       t = msstab('radius', study, 'scheme', {'em', 'em-dsl'});
%       t.radius
%
%   NAME is a flag of the program, which MSSTAB('help') and MSSTAB('help', COMMAND) list.
%
%       'scheme', {'em', 'milstein'}     'set', struct('b', 2)     'plot', 'region.pdf'
%       'size', [200 100]                'range', [0 2]            'by-paths', true
%
%   MSSTAB('matrix', ...) returns a matrix. 'schemes', 'analyse' and 'init' take names in place of
%   STUDY; MSSTAB('schemes', NAME) and MSSTAB('init') return text.
%
%   Bad input raises the error msstab:input, and a job that fails msstab:failed. Warnings are
%   msstab:result and msstab:contradicted. The program is the one installed or built with this file,
%   or else on the PATH; the environment variable MSSTAB_PROGRAM names another.

if nargin == 0
    command = 'help';
end
command = text_of(command, 'the command');
folder = tempname();
[made, complaint] = mkdir(folder);
if ~made || ~isempty(complaint)
    error('msstab:failed', 'cannot create %s: %s', folder, complaint);
end
remover = onCleanup(@() remove_folder(folder));

count = mod(numel(varargin), 2);
if count == 0 && nargin > 1 && ~strcmp(command, 'schemes')
    error('msstab:input', 'the study comes first, and then each option needs a value');
end
[operands, keys] = operands_of(command, varargin(1:count), folder);
flags = flags_of(varargin(count + 1:end));
is_text = any(strcmp(command, {'init', 'help'})) || (strcmp(command, 'schemes') && count > 0);
is_directed = any(strncmp(flags, '--output=', 9) | strncmp(flags, '--format=', 9));
if nargout > 0 && is_directed
    error('msstab:input', '''output'' and ''format'' are for a call without a result');
elseif nargout == 0 && ~is_directed
    flags{end + 1} = '--format=table';
end

[status, printed, said] = run_program([{command}, flags, {'--'}, operands], folder);
report(status, by_keys(said, keys, folder));
if nargout == 0
    fprintf('%s', printed);
elseif is_text
    result = printed;
else
    result = read_table(printed, command);
end
end

% The command line

function [operands, keys] = operands_of(command, given, folder)
operands = {};
keys = {};
if isempty(given)
    return
elseif ~isstruct(given{1})
    operands = cellfun(@(item) text_of(item, 'a study that is no struct'), items_of(given{1}), ...
                       'UniformOutput', false);
    return
elseif any(strcmp(command, {'analyse', 'schemes', 'init', 'help'}))
    error('msstab:input', '''%s'' takes names, not a study', command);
end
[text, keys] = study_text(given{1}, folder);
operands = {fullfile(folder, 'study')};
file = fopen(operands{1}, 'w');
bytes = unicode2native(text, 'UTF-8');
if file < 0 || fwrite(file, bytes) < numel(bytes) || fclose(file) ~= 0
    error('msstab:failed', 'cannot write %s', operands{1});
end
end

function flags = flags_of(pairs)
flags = {};
for k = 1:2:numel(pairs)
    name = strrep(lower(text_of(pairs{k}, 'an option''s name')), '_', '-');
    name = regexprep(name, '^(scheme|scheme-file|moment)s$', '$1');
    value = pairs{k + 1};
    if islogical(value) && isscalar(value)
        flags = [flags, repmat({['--' name]}, 1, double(value))]; %#ok<AGROW>
        continue
    elseif isstruct(value) && isscalar(value)
        words = cellfun(@(key) [key '=' word_of(value.(key), name)], fieldnames(value)', ...
                        'UniformOutput', false);
    else
        words = cellfun(@(item) word_of(item, name), items_of(value), 'UniformOutput', false);
    end
    joints = struct('size', 'x', 'range', ':', 'figures', ',');
    if isfield(joints, name)
        words = {strjoin(words, joints.(name))};
    elseif numel(words) > 1 && ~any(strcmp(name, {'scheme', 'scheme-file', 'set', 'moment'}))
        error('msstab:input', '''%s'' takes one value', name);
    end
    flags = [flags, cellfun(@(word) ['--' name '=' word], words, 'UniformOutput', false)]; %#ok<AGROW>
end
end

function items = items_of(value)
if ischar(value)
    items = {value};
elseif isstring(value)
    items = cellstr(value(:)');
elseif iscell(value)
    items = value(:)';
elseif isnumeric(value) || isstruct(value)
    items = num2cell(value(:)');
else
    items = {value};
end
end

function word = word_of(value, name)
if isnumeric(value) && isscalar(value)
    word = numbers_text(value, name);
else
    word = text_of(value, ['''' name ''', if it is no number,']);
end
end

function text = text_of(value, what)
if isstring(value) && isscalar(value)
    value = char(value);
end
if ~ischar(value) || size(value, 1) > 1 || any(value == 0)
    error('msstab:input', '%s must be one row of text', what);
end
text = value;
end

% The study

% One line for each key, so that a message's line tells the key.
function [text, keys] = study_text(study, folder)
if ~isscalar(study)
    error('msstab:input', ['the study is an array of structs; in a call of struct, a list needs ' ...
                           'two pairs of braces, as in struct(''noise'', {{B1, B2}})']);
end
files = containers.Map();
if isfield(study, 'matrices')
    name_matrices(study.matrices, files, folder);
    study = rmfield(study, 'matrices');
end
if isfield(study, 'scheme_files')
    study.scheme_files = cellfun(@(name) absolute(text_of(name, 'a scheme file''s name')), ...
                                 items_of(study.scheme_files), 'UniformOutput', false);
end
fields = fieldnames(study)';
keys = strrep(fields, '_', '-');
lines = cell(size(keys));
for k = 1:numel(keys)
    lines{k} = [quoted(keys{k}) ': ' value_text(study.(fields{k}), fields{k}, files, folder)];
end
if files.Count > 0
    pairs = cellfun(@(name) [quoted(name) ': ' quoted(files(name))], files.keys(), ...
                    'UniformOutput', false);
    keys{end + 1} = 'matrices';
    lines{end + 1} = ['matrices: {' strjoin(pairs, ', ') '}'];
end
text = ['{' strjoin(lines, ',\n') '}'];
end

function name_matrices(named, files, folder)
if ~isstruct(named) || ~isscalar(named)
    error('msstab:input', '''matrices'' must be a struct of matrices or of files'' names');
end
for name = fieldnames(named)'
    matrix = named.(name{1});
    if (isnumeric(matrix) || islogical(matrix)) && ismatrix(matrix)
        save_matrix(matrix, name{1}, files, folder);
    else
        files(name{1}) = absolute(text_of(matrix, ['''' name{1} ''', if it is no matrix,']));
    end
end
end

% Version 4 keeps every bit, also of sparse and complex ones, and needs no library to read.
function save_matrix(matrix, name, files, folder)
matrix = double(matrix);
if ~issparse(matrix)
    matrix = full(matrix); %#ok<NASGU> Octave has diagonal matrices and ranges too
end
files(name) = fullfile(folder, sprintf('%d-%s.mat', files.Count, name));
save(files(name), 'matrix', '-v4');
end

function path = absolute(path)
if ~strncmp(path, '/', 1)
    path = fullfile(pwd(), path);
end
end

function text = value_text(value, key, files, folder)
largest_written_out = 16; % as text, an entry takes microseconds in each job
write = @(item) value_text(item, key, files, folder);
list = @(items) ['[' strjoin(cellfun(write, items(:)', 'UniformOutput', false), ', ') ']'];
if ischar(value) || (isstring(value) && isscalar(value))
    text = quoted(text_of(value, ['a text in ''' key '''']));
elseif isempty(value) && ~iscell(value)
    text = 'null';
elseif isstruct(value) && isscalar(value)
    names = fieldnames(value)';
    if strcmp(key, 'steps')
        names = strrep(names, '_', '-');
    end
    pairs = cellfun(@(name, item) [quoted(name) ': ' write(item)], names, struct2cell(value)', ...
                    'UniformOutput', false);
    text = ['{' strjoin(pairs, ', ') '}'];
elseif isstruct(value) || isstring(value)
    text = write(reshape(items_of(value), size(value)));
elseif iscell(value) && (isvector(value) || isempty(value))
    text = list(value);
elseif isa(value, 'function_handle')
    error('msstab:input', ['%s: a function handle cannot be used, as msstab differentiates and ' ...
                           'compiles the equation; write it as text, as in {''x2'', ''-sin(x1)''}'], key);
elseif ~(iscell(value) || isnumeric(value) || islogical(value))
    error('msstab:input', '%s: a %s cannot stand in a study', key, class(value));
elseif ~ismatrix(value)
    text = list(num2cell(value, [1 2]));
elseif isscalar(value)
    text = numbers_text(value, key);
elseif isvector(value)
    text = ['[' numbers_text(value, key) ']'];
elseif iscell(value) || max(size(value)) <= largest_written_out
    text = list(arrayfun(@(row) value(row, :), 1:size(value, 1), 'UniformOutput', false));
else
    text = sprintf('%s_array_%d_', key, files.Count + 1);
    save_matrix(value, text, files, folder);
end
end

% They read back as the same numbers. Figures show some of them, so 0.1 stays 0.1.
function text = numbers_text(values, key)
values = full(values(:).');
if ~all(isfinite(values))
    error('msstab:input', '%s: a number is not finite', key);
elseif isa(values, 'uint64')
    text = sprintf('%u, ', values);
elseif isinteger(values) || islogical(values)
    text = sprintf('%d, ', values);
elseif isreal(values)
    values = double(values);
    is_long = sscanf(sprintf('%.15g ', values), '%f')' ~= values;
    text = sprintf('%.*g, ', [15 + 2*is_long; values]);
else
    text = sprintf('%.17g%+.17gi, ', double([real(values); imag(values)]));
end
text = text(1:end - 2);
end

function text = quoted(text)
text = strrep(strrep(text, '\', '\\'), '"', '\"');
for code = [1:31, 127]
    text = strrep(text, char(code), sprintf('\\x%02x', code));
end
text = ['"' text '"'];
end

% The program

% The words travel as environment variables, so the shell's command holds none of the user's text.
function [status, printed, said] = run_program(words, folder)
words = [{fullfile(folder, 'printed'), fullfile(folder, 'said'), library_path(), program()}, words];
names = arrayfun(@(k) sprintf('MSSTAB_WORD_%d', k), 1:numel(words), 'UniformOutput', false);
eraser = onCleanup(@() set_all(names, repmat({''}, size(names))));
set_all(names, words);
status = system(['/bin/sh -c ''exec </dev/null >"$MSSTAB_WORD_1" 2>"$MSSTAB_WORD_2"; ' ...
                 'export LD_LIBRARY_PATH="$MSSTAB_WORD_3"; exec' sprintf(' "$%s"', names{4:end}) '''']);
printed = read_text(words{1});
said = read_text(words{2});
end

function set_all(names, values)
for k = 1:numel(names)
    setenv(names{k}, values{k});
end
end

% MATLAB puts its own Fortran and C++ runtimes first, which the system's LAPACK cannot use.
function path = library_path()
path = getenv('LD_LIBRARY_PATH');
if ~exist('OCTAVE_VERSION', 'builtin')
    folders = strsplit(path, ':');
    path = strjoin(folders(~strncmp(folders, matlabroot(), numel(matlabroot()))), ':');
end
end

function path = program()
path = getenv('MSSTAB_PROGRAM');
here = fileparts(mfilename('fullpath'));
places = {'/share/msstab/matlab', '/bin/msstab'; '/bindings/matlab', '/build/msstab'};
for k = 1:size(places, 1)
    beside = regexprep(here, [places{k, 1} '$'], places{k, 2});
    if isempty(path) && exist(beside, 'file') == 2
        path = beside;
    end
end
if isempty(path)
    path = 'msstab';
end
end

function text = read_text(path)
file = fopen(path, 'r');
if file < 0
    error('msstab:failed', 'the program did not start; this function needs /bin/sh');
end
bytes = fread(file, Inf, '*uint8')';
fclose(file);
text = '';
if ~isempty(bytes)
    text = native2unicode(bytes, 'UTF-8');
end
end

% Neither the files nor the lines of a struct's study mean anything to the user.
function said = by_keys(said, keys, folder)
if isempty(keys)
    return
end
said = regexprep(strrep(said, [folder '/'], '<>'), '<>\d+-(\w+)\.mat', '$1');
said = regexprep(said, '(?<!\w)(\w+)_array_\d+_:', '$1:');
for k = 1:numel(keys)
    said = strrep(said, sprintf('<>study:%d:', k), [keys{k} ':']);
    said = strrep(said, sprintf('but line %d ', k), ['but ' keys{k} ' ']);
end
said = strrep(said, '<>', '');
end

function report(status, said)
lines = regexprep(strsplit(strtrim(said), '\n'), '^msstab: ', '');
is_warning = strncmp(lines, 'warning: ', 9);
for line = lines(is_warning)
    warning('msstab:result', '%s', line{1}(10:end));
end
cause = strjoin(lines(~is_warning), '\n');
if status == 2
    error('msstab:input', '%s', cause);
elseif status == 3
    warning('msstab:contradicted', 'simulation contradicts a radius; see the verdicts of verify');
elseif status == 126 || status == 127
    error('msstab:failed', ['the program msstab did not start; install it, or give its path by ' ...
                            'setenv(''MSSTAB_PROGRAM'', ...): %s'], cause);
elseif status ~= 0 && isempty(cause)
    error('msstab:failed', 'the program was stopped, with status %d', status);
elseif status ~= 0
    error('msstab:failed', '%s', cause);
end
end

function remove_folder(folder)
listing = dir(folder);
for name = {listing(~[listing.isdir]).name}
    delete(fullfile(folder, name{1}));
end
[~] = rmdir(folder);
end

% The result

function result = read_table(csv, command)
result = struct();
if isempty(csv) % as from a quiet run
    return
end
cells = read_cells(csv);
if strcmp(command, 'matrix')
    result = read_numbers(cells);
    return
end
headings = cells(1, :);
fields = matlab.lang.makeUniqueStrings(matlab.lang.makeValidName(headings));
for k = 1:numel(fields)
    column = cells(2:end, k);
    % A name may look like a number, and a column without rows like anything.
    is_text = k == 1 || (strcmp(command, 'expect') && strcmp(headings{k}, 'name')) || ...
              (isempty(column) && any(strcmp(headings{k}, {'verdict', 'limited_by'})));
    if ~is_text
        [result.(fields{k}), is_text] = read_numbers(column);
    end
    if is_text
        result.(fields{k}) = column;
    end
end
end

function cells = read_cells(csv)
is_quote = csv == '"';
is_outside = mod(cumsum(is_quote), 2) == 0;
is_end = is_outside & (csv == ',' | csv == newline());
% Of a doubled quote the second stays, which opens a quotation just after one was closed.
is_kept = ~is_end & (~is_quote | (~is_outside & [false, is_quote(1:end - 1)]));
kept = cumsum(is_kept);
cells = mat2cell(reshape(csv(is_kept), 1, []), 1, diff([0, kept(is_end)]));
cells(cellfun('isempty', cells)) = {''};
cells = reshape(cells, find(csv(is_end) == newline(), 1), []).';
end

function [numbers, is_text] = read_numbers(cells)
numbers = NaN(size(cells));
is_filled = ~cellfun('isempty', cells);
[values, count, complaint] = sscanf(sprintf('%s,', cells{is_filled}), '%f,');
if count ~= nnz(is_filled) || ~isempty(complaint) % complex numbers, or text
    values = str2double(cells(is_filled));
end
numbers(is_filled) = values;
is_text = any(isnan(values));
end
